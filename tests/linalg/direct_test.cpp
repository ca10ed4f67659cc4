#include "solving.hpp"

#include "linalg/diagonal.hpp"
#include "tests/support/expect.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace anisoflux::test {

class DirectSolver : public testing::Test {
protected:
  void SetUp() override {
    if (!detail::SparseLu::is_built()) {
      GTEST_SKIP() << "built without Eigen";
    }
    direct.method = Method::direct;
  }

  /// Hints that leave the iterations with the diagonal alone, which is slow on a fine grid.
  static detail::MatrixHints poor_hints() {
    return {Symmetry::symmetric, 0, [](const ExecutionSpace& space, const SparseMatrix& matrix) {
              return std::make_unique<detail::Diagonal>(
                  space, detail::rows_of(matrix), Preconditioner::jacobi, detail::native_target);
            }};
  }

  LinearOptions direct;
};

TEST_F(DirectSolver, SolvesSymmetricAndGeneralMatricesInAnyOrderAndUnits) {
  Grid flowing{{7, 8, 9}};
  flowing.flow = [](const Grid::Cell& cell, int axis) { return 30.0 * (cell[axis] - 3); };
  for (const Grid& grid : {rotated_grid(21, 1e5), flowing, Grid{{1}}}) {
    for (const double unit : {1.0, 1e-140, 1e140}) {
      HostMatrix matrix = make_matrix(grid);
      std::vector<Index> numbers(matrix.rows());
      std::iota(numbers.begin(), numbers.end(), 0);
      std::shuffle(numbers.begin(), numbers.end(), std::mt19937(1));
      matrix = renumbered(matrix, numbers);
      for (double& value : matrix.values) {
        value *= unit;
      }
      const auto exact = random_vector(matrix.rows(), 2);
      HostSolver solver(matrix, general_hints, detail::native_target, direct);
      const auto outcome = solver.solve(matrix.times(exact));
      EXPECT_EQ(outcome.report.method, Method::direct);
      EXPECT_EQ(outcome.report.iterations, 1);
      EXPECT_THAT(solver.x, testing::Pointwise(testing::DoubleNear(1e-9), exact));
    }
  }
  EXPECT_TRUE(HostSolver({}, general_hints, detail::native_target, direct).solve({}).converged);
}

TEST_F(DirectSolver, PivotsOffTheDiagonalAndAddsRepeatedEntries) {
  HostMatrix matrix;
  matrix.add_row({{0, 1e-20}, {1, 1}, {1, 2}});
  matrix.add_row({{1, 1e-20}, {2, 1}});
  matrix.add_row({{0, 2}, {2, 1e-20}});
  HostSolver solver(matrix, general_hints, detail::native_target, direct);
  solver.solve({6, 3, 2});
  EXPECT_THAT(solver.x, testing::Pointwise(testing::DoubleNear(1e-14), {1.0, 2.0, 3.0}));
}

TEST_F(DirectSolver, FollowsAnUpdate) {
  HostSolver solver(make_matrix(rotated_grid(12, 3)), symmetric_hints, detail::native_target,
                    direct);
  solver.update(make_matrix(rotated_grid(12, 300)));
  EXPECT_EQ(solver.iterations(), 1);
}

TEST_F(DirectSolver, RefusesASingularMatrix) {
  HostMatrix matrix;
  matrix.add_row({{0, 1}, {1, -1}});
  matrix.add_row({{0, -1}, {1, 1}});
  EXPECT_THAT([&] { LinearSolver(direct).setup(upload_matrix(matrix), Symmetry::symmetric); },
              is_refused_with("singular"));
}

TEST_F(DirectSolver, CountsTheFactorBeforeFormingIt) {
  // Whatever the order, eliminating one row of a ring joins its two neighbours.
  detail::HostEntries ring{50, {}, {}, {}};
  for (Index row = 0; row < ring.size; ++row) {
    ring.rows.insert(ring.rows.end(), {row, row});
    ring.columns.insert(ring.columns.end(), {row, (row + 1) % ring.size});
  }
  EXPECT_EQ(detail::SparseLu::analyse(ring, 1e3).entries, 3 * 50 - 3);
  EXPECT_EQ(detail::SparseLu::analyse(ring, 100).entries, detail::infinity);
}

TEST_F(DirectSolver, TakesOverFromSlowIterationsAndSaysWhy) {
  HostSolver solver(make_matrix(rotated_grid(60, 10)), poor_hints(), detail::native_target);
  const auto outcome = solver.solve(std::vector(3600, 1.0));
  EXPECT_TRUE(outcome.converged);
  EXPECT_EQ(outcome.report.method, Method::direct);
  EXPECT_LE(outcome.report.iterations, 30);
  EXPECT_THAT(outcome.method_reason, testing::HasSubstr("cg was converging too slowly"));
  EXPECT_EQ(solver.iterations(), 1);

  solver.engine.setup(solver.device, symmetric_hints);
  solver.x.clear();
  const auto easy = solver.solve(std::vector(3600, 1.0));
  EXPECT_EQ(easy.report.method, Method::cg);
  EXPECT_EQ(easy.method_reason, "");
}

TEST_F(DirectSolver, LeavesANamedMethodAlone) {
  LinearOptions options;
  options.method = Method::cg;
  HostSolver solver(make_matrix(rotated_grid(60, 10)), poor_hints(), detail::native_target,
                    options);
  EXPECT_GT(solver.iterations(), 100);
}

TEST(DirectChoice, SaysWhatItNeeds) {
  if (detail::SparseLu::is_built()) {
    GTEST_SKIP() << "built with Eigen";
  }
  LinearOptions options;
  options.method = Method::direct;
  EXPECT_THAT([&] { const LinearSolver solver(options); }, is_refused_with("direct", "Eigen"));
}

} // namespace anisoflux::test
