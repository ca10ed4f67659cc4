#include "solving.hpp"

#include "tests/support/expect.hpp"

#include <numeric>
#include <tuple>

namespace anisoflux::test {

class Krylov : public testing::TestWithParam<std::tuple<Method, Preconditioner>> {
protected:
  void SetUp() override {
    std::tie(options.method, options.preconditioner) = GetParam();
    if (options.method == Method::kk_gmres && !detail::has_kk_gmres) {
      GTEST_SKIP() << "Kokkos Kernels is older than 4";
    }
  }

  HostSolver make_solver(const HostMatrix& host) const {
    return {host, symmetric_hints, detail::native_target, options};
  }

  LinearOptions options;
  HostMatrix matrix = make_matrix(rotated_grid(15, 4));
  std::vector<double> exact = random_vector(matrix.rows(), 1);
  std::vector<double> rhs = matrix.times(exact);
};

INSTANTIATE_TEST_SUITE_P(
    Each, Krylov,
    testing::Combine(testing::Values(Method::cg, Method::gmres, Method::kk_gmres, Method::kk_cg),
                     testing::Values(Preconditioner::amg, Preconditioner::jacobi,
                                     Preconditioner::none)));

TEST_P(Krylov, FindsTheSolutionInAnyUnits) {
  options.restart = 11;
  std::vector<int> iterations;
  for (const double unit : {1.0, 1e-40, 1e40}) {
    HostMatrix scaled = matrix;
    for (double& value : scaled.values) {
      value *= unit;
    }
    HostSolver solver = make_solver(scaled);
    const auto outcome = solver.solve(scaled.times(exact));
    EXPECT_TRUE(outcome.converged);
    EXPECT_EQ(outcome.report.method, options.method);
    EXPECT_THAT(solver.x, testing::Pointwise(testing::DoubleNear(1e-5), exact));
    iterations.push_back(outcome.report.iterations);
    EXPECT_NEAR(iterations.back(), iterations.front(), 1);
  }
}

TEST_P(Krylov, ZeroRightHandSideGivesZeroAtOnce) {
  HostSolver solver = make_solver(matrix);
  solver.x = exact;
  const auto outcome = solver.solve(std::vector(rhs.size(), 0.0));
  EXPECT_TRUE(outcome.converged);
  EXPECT_EQ(outcome.report.iterations, 0);
  EXPECT_THAT(solver.x, testing::Each(0.0));
}

TEST_P(Krylov, GoodGuessIsLeftAlone) {
  HostSolver solver = make_solver(matrix);
  solver.x = exact;
  EXPECT_EQ(solver.solve(rhs).report.iterations, 0);
  EXPECT_EQ(solver.x, exact);
}

TEST_P(Krylov, WildGuessIsOvercome) {
  HostSolver solver = make_solver(matrix);
  solver.x.assign(rhs.size(), 1e42);
  EXPECT_TRUE(solver.solve(rhs).converged);
}

TEST_P(Krylov, SolvesSystemsOfNoRowAndOne) {
  EXPECT_TRUE(make_solver({}).solve({}).converged);
  HostSolver solver = make_solver(make_matrix({{1}}));
  EXPECT_TRUE(solver.solve({2}).converged);
  EXPECT_NEAR(solver.x[0], 0.5, 1e-8);
}

TEST_P(Krylov, StopsAtTheLimit) {
  options.max_iterations = 2;
  const auto outcome = make_solver(matrix).solve(rhs);
  EXPECT_FALSE(outcome.converged || outcome.at_rounding_level);
  EXPECT_EQ(outcome.report.iterations, 2);
}

TEST_P(Krylov, StopsEarlyAtTheRoundingLevel) {
  options.tolerance = 1e-30;
  options.max_iterations = 100000;
  const auto outcome = make_solver(matrix).solve(std::vector(rhs.size(), 1.0));
  EXPECT_TRUE(outcome.at_rounding_level && !outcome.converged);
  EXPECT_LT(outcome.report.residual, 1e-13);
  EXPECT_LT(outcome.report.iterations, 500);
}

TEST_P(Krylov, ReportsProgressAndSurvivesAnInterrupt) {
  std::vector<int> seen;
  double last = 1;
  bool interrupt = true;
  options.restart = 5;
  options.progress = [&](int iteration, double residual) {
    if (std::exchange(interrupt, false)) {
      throw std::runtime_error("interrupted");
    }
    seen.push_back(iteration);
    last = residual;
  };
  HostSolver solver = make_solver(matrix);
  EXPECT_THROW(solver.solve(rhs), std::runtime_error);
  const auto outcome = solver.solve(rhs);
  ASSERT_TRUE(outcome.converged);
  EXPECT_EQ(seen.back(), outcome.report.iterations);
  EXPECT_TRUE(std::is_sorted(seen.begin(), seen.end()));
  EXPECT_LT(last, 2e-8);
}

TEST(KrylovChoice, AutomaticFollowsTheSymmetry) {
  const HostMatrix matrix = make_matrix({{3}});
  const auto method = [&](const detail::MatrixHints& hints) {
    return HostSolver(matrix, hints, detail::native_target).solve({1, 2, 3}).report.method;
  };
  EXPECT_EQ(method(symmetric_hints), Method::cg);
  EXPECT_EQ(method(general_hints), Method::gmres);
}

TEST(KrylovChoice, CgDoesNotPretendOnAnIndefiniteMatrix) {
  HostMatrix matrix;
  matrix.add_row({{0, 1}, {1, 3}});
  matrix.add_row({{0, 3}, {1, 1}});
  EXPECT_FALSE(HostSolver(matrix, symmetric_hints, detail::native_target).solve({1, -1}).converged);
  EXPECT_TRUE(HostSolver(matrix, general_hints, detail::native_target).solve({1, -1}).converged);
}

TEST(KrylovChoice, KkGmresSaysWhatItNeeds) {
  if (detail::has_kk_gmres) {
    GTEST_SKIP() << "Kokkos Kernels has its GMRES";
  }
  LinearOptions options;
  options.method = Method::kk_gmres;
  EXPECT_THAT([&] { const LinearSolver solver(options); },
              is_refused_with("kk-gmres", "Kokkos Kernels 4"));
}

} // namespace anisoflux::test
