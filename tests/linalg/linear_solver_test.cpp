#include "solving.hpp"

#include "tests/support/expect.hpp"

#include <algorithm>
#include <numeric>
#include <random>

namespace anisoflux::test {
namespace {

auto setting_up(const HostMatrix& matrix) {
  return [=] { LinearSolver().setup(upload_matrix(matrix), Symmetry::general); };
}

struct Activity {
  int allocations = 0;
  int copies = 0;
  int reductions = 0;
};
Activity activity; // the hooks are plain functions

template <class Body> Activity activity_of(const Body& body) {
  namespace tools = Kokkos::Tools::Experimental;
  using Handle = Kokkos_Profiling_SpaceHandle;
  activity = {};
  tools::set_allocate_data_callback(
      [](Handle, const char*, const void*, std::uint64_t) { ++activity.allocations; });
  tools::set_begin_deep_copy_callback([](Handle, const char*, const void*, Handle, const char*,
                                         const void*, std::uint64_t) { ++activity.copies; });
  tools::set_begin_parallel_reduce_callback(
      [](const char*, std::uint32_t, std::uint64_t*) { ++activity.reductions; });
  body();
  tools::set_allocate_data_callback(nullptr);
  tools::set_begin_deep_copy_callback(nullptr);
  tools::set_begin_parallel_reduce_callback(nullptr);
  return activity;
}

} // namespace

TEST(LinearSolver, SolvesWithUnsortedRows) {
  std::vector<Index> numbers(50 * 50);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::shuffle(numbers.begin(), numbers.end(), std::mt19937(1));
  const HostMatrix matrix = renumbered(make_matrix(rotated_grid(50, 3)), numbers);
  const auto rhs = random_vector(matrix.rows(), 2);
  const auto x = upload_vector(std::vector(rhs.size(), 0.0));
  LinearSolver solver;
  solver.setup(upload_matrix(matrix), Symmetry::symmetric);
  const LinearReport report = solver.solve(upload_vector(rhs), x);
  const double residual = relative_residual(matrix, rhs, detail::to_host(ExecutionSpace(), x));
  EXPECT_LE(residual, 1e-8);
  EXPECT_NEAR(report.residual, residual, 1e-12);
  EXPECT_LE(report.iterations, 25);
}

TEST(LinearSolver, UpdateAndSolveNeitherAllocateNorCopy) {
  for (const Symmetry symmetry : {Symmetry::symmetric, Symmetry::general}) {
    const SparseMatrix matrix = upload_matrix(make_matrix({{50, 50}}));
    const auto rhs = upload_vector(random_vector(matrix.rows(), 3));
    const auto x = upload_vector(std::vector(rhs.size(), 0.0));
    LinearSolver solver;
    EXPECT_GT(activity_of([&] { solver.setup(matrix, symmetry); }).allocations, 0);
    solver.solve(rhs, x);
    detail::fill(ExecutionSpace(), x, 0.0);

    const Activity update = activity_of([&] { solver.update(); });
    EXPECT_EQ(update.allocations + update.copies, 0);
    int iterations = 0;
    const Activity solve = activity_of([&] { iterations = solver.solve(rhs, x).iterations; });
    EXPECT_EQ(solve.allocations + solve.copies, 0);
    EXPECT_GT(iterations, 5);
    EXPECT_LE(solve.reductions, 3 * iterations + 8);
  }
}

TEST(LinearSolver, MissedToleranceThrowsAndLeavesTheIterate) {
  LinearOptions options;
  options.max_iterations = 2;
  const HostMatrix matrix = make_matrix({{30, 30}});
  const auto rhs = random_vector(matrix.rows(), 4);
  const auto x = upload_vector(std::vector(rhs.size(), 0.0));
  LinearSolver solver(options);
  solver.setup(upload_matrix(matrix), Symmetry::symmetric);
  try {
    solver.solve(upload_vector(rhs), x);
    FAIL() << "two iterations cannot be enough";
  } catch (const ConvergenceError& error) {
    EXPECT_THAT(error.what(), testing::HasSubstr("after 2 iterations"));
    EXPECT_FALSE(error.report().converged);
    EXPECT_NEAR(error.report().residual,
                relative_residual(matrix, rhs, detail::to_host(ExecutionSpace(), x)), 1e-12);
  }
}

TEST(LinearSolver, TakesAnEmptyMatrix) {
  LinearSolver solver;
  solver.setup({}, Symmetry::general);
  solver.update();
  EXPECT_EQ(solver.solve({}, {}).iterations, 0);
}

TEST(LinearSolver, RefusesMalformedMatrices) {
  const HostMatrix good = make_matrix({{4}});
  const auto with = [&](auto member, std::size_t place, auto value) {
    HostMatrix matrix = good;
    (matrix.*member)[place] = value;
    return setting_up(matrix);
  };
  EXPECT_THAT(with(&HostMatrix::offsets, 0, 1), is_refused_with("offsets run from 1"));
  EXPECT_THAT(with(&HostMatrix::offsets, 4, 11), is_refused_with("to 11", "10 entries"));
  EXPECT_THAT(with(&HostMatrix::offsets, 2, 99), is_refused_with("decrease at row 2"));
  EXPECT_THAT(with(&HostMatrix::columns, 4, 4), is_refused_with("row 1", "column 4"));
  EXPECT_THAT(with(&HostMatrix::columns, 5, -1), is_refused_with("row 2", "column -1"));
  EXPECT_THAT(with(&HostMatrix::columns, 3, 0), is_refused_with("row 1", "diagonal"));
  EXPECT_THAT(with(&HostMatrix::values, 6, 0.0), is_refused_with("row 2", "diagonal"));
  EXPECT_THAT(with(&HostMatrix::values, 7, detail::not_a_number),
              is_refused_with("not finite", "row 2, column 3"));
  HostMatrix short_of_values = good;
  short_of_values.values.pop_back();
  EXPECT_THAT(setting_up(short_of_values), is_refused_with("10 column", "9 values"));
}

TEST(LinearSolver, RefusesBadVectorsAndCallsOutOfOrder) {
  const SparseMatrix matrix = upload_matrix(make_matrix({{3}}));
  const auto x = upload_vector({0, 0, 0});
  const auto rhs = upload_vector({1, 1, 1});
  const auto not_finite = upload_vector({1, 1, detail::infinity});
  LinearSolver solver;
  EXPECT_THAT([&] { solver.solve(rhs, x); }, is_refused_with("setup before solve"));
  EXPECT_THAT([&] { solver.update(); }, is_refused_with("setup before update"));
  solver.setup(matrix, Symmetry::symmetric);
  EXPECT_THAT([&] { solver.solve(upload_vector({1, 1}), x); }, is_refused_with("3 rows", "side 2"));
  EXPECT_THAT([&] { solver.solve(x, x); }, is_refused_with("different arrays"));
  EXPECT_THAT([&] { solver.solve(not_finite, x); }, is_refused_with("right-hand side", "row 2"));
  EXPECT_THAT([&] { solver.solve(rhs, not_finite); }, is_refused_with("initial guess", "row 2"));
  detail::fill(ExecutionSpace(), matrix.values, detail::not_a_number);
  EXPECT_THAT([&] { solver.update(); }, is_refused_with("not finite", "row 0"));
}

TEST(LinearSolver, RefusesOptionsOutOfRange) {
  const auto with = [](auto member, auto value) {
    LinearOptions options;
    options.*member = value;
    return [=] { const LinearSolver solver(options); };
  };
  EXPECT_THAT(with(&LinearOptions::tolerance, 0.0), is_refused_with("tolerance"));
  EXPECT_THAT(with(&LinearOptions::tolerance, detail::not_a_number), is_refused_with("tolerance"));
  EXPECT_THAT(with(&LinearOptions::max_iterations, 0), is_refused_with("max_iterations"));
  EXPECT_THAT(with(&LinearOptions::restart, -1), is_refused_with("restart"));
}

} // namespace anisoflux::test
