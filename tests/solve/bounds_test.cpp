// The limiter that keeps u within the bounds of its data.

#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

namespace anisoflux::test {
namespace {

Options keeping(Scheme scheme) {
  Options options = exact_options(scheme);
  options.scheme.bounds = Bounds::keep;
  return options;
}

TEST(Bounds, HoldAgainstASourceOfOneSignWithEveryScheme) {
  for (const Scheme scheme : choices<Scheme>()) {
    for (const double sign : {1.0, -1.0}) {
      SCOPED_TRACE(name(scheme));
      Problem problem(make_box({{10, 10}}));
      problem.boundary["default"] = dirichlet(0.0);
      problem.diffusion = {0.7525, 0.4287, 0.2575};
      problem.source = sample(problem.mesh.arrays().cell_centroids, [&](const Vector& x) {
        return sign * (std::abs(x[0] - 0.5) < 0.1 && std::abs(x[1] - 0.5) < 0.1 ? 100 : 1e-3);
      });
      const Solution solution = solve(problem, keeping(scheme));
      EXPECT_GT(sign > 0 ? solution.report.min : -solution.report.max, 0);
      EXPECT_THAT(solution.report.warnings,
                  testing::Not(testing::Contains(testing::HasSubstr("range"))));
      const Vector outflows = cell_outflows(problem.mesh, solution);
      for (std::size_t cell = 0; cell < outflows.size(); ++cell) {
        const bool is_heated = cell == 44 || cell == 45 || cell == 54 || cell == 55;
        EXPECT_NEAR(outflows[cell], sign * (is_heated ? 1 : 1e-5), 1e-9);
      }
    }
  }
}

TEST(Bounds, HoldByDefaultInABoundaryLayerOnTetrahedra) {
  Problem problem(make_mesh(tetrahedra(4, 1, 0.2)));
  problem.diffusion = 0.03;
  problem.velocity = {1, 0, 0};
  problem.boundary = {{"xmin", dirichlet(0.0)}, {"xmax", dirichlet(1.0)}, {"default", flux(0.0)}};
  EXPECT_LT(solve(problem, exact_options(Scheme::hybrid)).report.min, -1e-3);
  const Report report = solve(problem).report;
  EXPECT_GE(report.min, 0);
  EXPECT_GT(report.limited_cells, 0);
  EXPECT_LT(report.imbalance, 1e-7);
  EXPECT_THAT(report.warnings, testing::IsEmpty());
}

TEST(Bounds, HoldInTimeUnderRandomTensorsAndConserve) {
  std::mt19937 random(5);
  Problem problem(make_mesh(distorted_quadrilaterals(10, 2)));
  Rows tensors;
  Vector initial;
  for (Index cell = 0; cell < problem.mesh.cell_count(); ++cell) {
    tensors.push_back(random_tensor(2, random, 1000));
    initial.push_back(draw(random) < 0.5 ? 2 : 3);
  }
  problem.diffusion = field_of_rows(tensors);
  problem.boundary["default"] = flux(0.0);
  const Vector volumes = values_of(problem.mesh.arrays().cell_measures);
  Solver solver(keeping(Scheme::hybrid));
  solver.start(problem.mesh, field_of(initial));
  std::int64_t limited = 0;
  for (int step = 0; step < 4; ++step) {
    const Solution solution = solver.step(problem, 1e-6);
    EXPECT_GE(solution.report.min, 2);
    EXPECT_LE(solution.report.max, 3);
    EXPECT_NEAR(dot(values_of(solution.values), volumes), dot(initial, volumes), 1e-10);
    limited += solution.report.limited_cells;
  }
  EXPECT_GT(limited, 0);
}

TEST(Bounds, LeaveSecondOrderWhereASmoothSolutionRunsAlongThem) {
  // A ridge spreads over a background of zero, into which the scheme undershoots.
  const auto u = [](double t) {
    return [t](const Vector& x) {
      const double along = (x[0] + x[1] - 1) * (x[0] + x[1] - 1) / 2;
      const double across = (x[0] - x[1]) * (x[0] - x[1]) / 2;
      const double long_spread = 0.01 + 4 * 1.9 * t;
      const double short_spread = 0.01 + 4 * 0.1 * t;
      return std::exp(-along / long_spread - across / short_spread) /
             std::sqrt(long_spread * short_spread);
    };
  };
  const Options options = keeping(Scheme::egh_normal);
  Vector errors;
  for (const Index n : {24, 48}) {
    Problem problem(make_box({{n, n}}));
    problem.diffusion = {1, 0.9, 1};
    Solver solver(options);
    solver.start(problem.mesh, sample(problem.mesh.arrays().cell_centroids, u(0)));
    constexpr double end = 2e-3;
    const int steps = n / 3;
    Solution solution;
    std::int64_t limited = 0;
    for (int step = 1; step <= steps; ++step) {
      set_dirichlet(problem, options, u(end * step / steps));
      solution = solver.step(problem, end / steps);
      EXPECT_GE(solution.report.min, 0);
      limited += solution.report.limited_cells;
    }
    EXPECT_GT(limited, 0);
    errors.push_back(l2_error(problem, options, solution, u(end)));
  }
  EXPECT_GT(std::log2(errors[0] / errors[1]), 1.8);
}

TEST(Bounds, LeaveAFlowToPileUUp) {
  Problem problem(make_box({{20}}));
  problem.diffusion = 0.01;
  problem.velocity =
      sample(problem.mesh.arrays().cell_centroids, [](const Vector& x) { return 2 - x[0]; });
  problem.boundary = {{"xmin", dirichlet(1.0)}, {"xmax", outflow()}};
  EXPECT_NEAR(solve(problem, keeping(Scheme::hybrid)).report.max, 2, 0.15);
}

} // namespace
} // namespace anisoflux::test
