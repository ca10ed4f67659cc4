#include "solving.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::test {

class Multigrid : public OnEachTarget {
protected:
  static int iterations(const Grid& grid, const detail::MatrixHints& hints = symmetric_hints) {
    return HostSolver(make_matrix(grid), hints, GetParam()).iterations();
  }

  static Grid mild(const Grid::Cell& cells) {
    Grid grid{cells};
    grid.cross = 0.3;
    return grid;
  }

  /// A square in the middle conducts `contrast` times as well as the rest.
  static Grid with_inclusion(double contrast) {
    return {{48, 48}, [=](const Grid::Cell& cell, int) {
              return std::abs(cell[0] - 22) < 11 && std::abs(cell[1] - 25) < 9 ? contrast : 1;
            }};
  }

  /// Periodic layers with a random half of the couplings within two cells, fading with distance.
  /// Those between layers are weaker by `across`. Only the first layer is tied down firmly.
  static HostMatrix cloud(double across) {
    constexpr int side = 7;
    constexpr Index size = side * side * 40;
    const auto noise = random_vector(size, 6);
    HostMatrix matrix;
    for (Index row = 0; row < size; ++row) {
      std::vector<std::pair<Index, double>> entries;
      double diagonal = row < side * side ? 1 : 1e-5;
      for (int k = 0; k < 125; ++k) {
        const int x = k % 5 - 2;
        const int y = k / 5 % 5 - 2;
        const int z = k / 25 - 2;
        const Index other = (row + side + x) % side + side * ((row / side + side + y) % side +
                                                              side * (row / side / side + z));
        const int distance = x * x + y * y + z * z;
        if (other >= 0 && other < size && other != row &&
            (distance <= 2 || noise[row] * noise[other] > 0)) {
          entries.emplace_back(other, -(z == 0 ? 1 : across) *
                                          std::pow(distance, distance <= 2 ? -1.0 : -4.0));
          diagonal -= entries.back().second;
        }
      }
      entries.emplace_back(row, diagonal);
      std::sort(entries.begin(), entries.end());
      matrix.add_row(entries);
    }
    return matrix;
  }

  /// Log-uniform over six decades, from cell to cell.
  static Grid rough(unsigned seed) {
    return {{48, 48}, [noise = random_vector(48 * 48, seed)](const Grid::Cell& cell, int) {
              return std::pow(1e3, noise[cell[0] + 48 * cell[1]]);
            }};
  }
};
INSTANTIATE_TEST_SUITE_P(Each, Multigrid, each_target(), target_name);

TEST_P(Multigrid, IterationsHardlyGrowWithTheMesh) {
  const int square = iterations(mild({48, 48}));
  EXPECT_LE(square, 22);
  EXPECT_LE(iterations(mild({192, 192})), 1.5 * square);
  const int cube = iterations(mild({14, 14, 14}));
  EXPECT_LE(cube, 20);
  EXPECT_LE(iterations(mild({28, 28, 28})), 1.5 * cube);
}

TEST_P(Multigrid, UsesSinglePrecisionOnOrdinaryProblems) {
  LinearOptions options;
  options.tolerance = 1e-12;
  HostSolver solver(make_matrix(mild({64, 64})), symmetric_hints, GetParam(), options);
  EXPECT_LE(solver.iterations(), 35);
  EXPECT_TRUE(solver.engine.is_single_precision());
  EXPECT_LT(solver.engine.hierarchy()->operator_complexity(), 1.5);
}

TEST_P(Multigrid, FollowsStrongAnisotropy) {
  EXPECT_LE(iterations(rotated_grid(96, 1000), {Symmetry::symmetric, 1000}), 30);
  const Grid aligned{{64, 64}, [](const Grid::Cell&, int axis) { return axis == 0 ? 1e-6 : 1; }};
  EXPECT_LE(iterations(aligned, {Symmetry::symmetric, 1e6}), 20);
}

TEST_P(Multigrid, FindsStrongAnisotropyWithoutAHint) {
  HostSolver solver(make_matrix(rotated_grid(240, 1000)), symmetric_hints, GetParam());
  EXPECT_LE(solver.iterations(), 80);
  EXPECT_LE(solver.iterations(), 35);
}

TEST_P(Multigrid, CopesWithRoughCoefficients) { EXPECT_LE(iterations(rough(1)), 30); }

TEST_P(Multigrid, CopesWithConvection) {
  for (const double peclet : {0.1, 2.0, 100.0, 1e4}) {
    Grid grid{{64, 64}};
    grid.flow = [=](const Grid::Cell&, int axis) { return peclet * (axis == 0 ? 0.8 : -0.6); };
    EXPECT_LE(iterations(grid, general_hints), 25) << "uniform flow, Péclet " << peclet;

    const auto stream = [=](int i, int j) { return peclet * i * (64 - i) * j * (64 - j) / 65536; };
    grid.flow = [=](const Grid::Cell& cell, int axis) {
      const double corner = stream(cell[0] + 1, cell[1] + 1);
      return axis == 0 ? corner - stream(cell[0] + 1, cell[1])
                       : stream(cell[0], cell[1] + 1) - corner;
    };
    EXPECT_LE(iterations(grid, general_hints), 35) << "eddy, Péclet " << peclet;
  }
}

TEST_P(Multigrid, UnitsDoNotMatter) {
  for (const double anisotropy : {3.0, 1000.0}) {
    const HostMatrix matrix = make_matrix(rotated_grid(40, anisotropy));
    const detail::MatrixHints hints{Symmetry::symmetric, anisotropy};
    HostSolver reference(matrix, hints, GetParam());
    const int expected = reference.iterations();
    for (const auto& [on_matrix, on_rhs] :
         {std::pair{1e-20, 1e-20}, {1e20, 1e20}, {1e-40, 1e40}, {1e60, 1e-200}, {1e-150, 1e150}}) {
      HostMatrix scaled = matrix;
      for (double& value : scaled.values) {
        value *= on_matrix;
      }
      HostSolver solver(scaled, hints, GetParam());
      const auto outcome = solver.solve(std::vector(matrix.rows(), on_rhs));
      EXPECT_TRUE(outcome.converged && solver.engine.is_single_precision()) << on_matrix;
      EXPECT_NEAR(outcome.report.iterations, expected, 1) << on_matrix;
      EXPECT_NEAR(solver.x[820] * on_matrix / on_rhs / reference.x[820], 1, 1e-7);
    }
  }
}

TEST_P(Multigrid, InsulatingInclusionIsSolved) { EXPECT_LE(iterations(with_inclusion(1e-12)), 30); }

TEST_P(Multigrid, ConductingInclusionReachesTheRoundingLevelSoon) {
  HostSolver moderate(make_matrix(with_inclusion(1e4)), symmetric_hints, GetParam());
  EXPECT_LE(moderate.iterations(), 30);

  HostSolver extreme(make_matrix(with_inclusion(1e12)), symmetric_hints, GetParam());
  EXPECT_FALSE(extreme.engine.is_single_precision());
  const auto outcome = extreme.solve(std::vector(48 * 48, 1.0));
  EXPECT_TRUE(outcome.at_rounding_level && !outcome.converged);
  EXPECT_LE(outcome.report.iterations, 80);
  const int inside = 22 + 48 * 25;
  EXPECT_NEAR(extreme.x[inside] / moderate.x[inside], 1, 1e-2);
}

TEST_P(Multigrid, NeumannProblemPinnedAtOneRowIsSolved) {
  for (const Grid::Cell& cells : {Grid::Cell{96, 96}, {18, 18, 18}, {4000}}) {
    Grid grid{cells, [](const Grid::Cell& cell, int) { return 1.1 + std::sin(0.1 * cell[0]); }};
    grid.fixed.assign(cells.size(), false);
    HostMatrix matrix = make_matrix(grid);
    matrix.values[0] *= 2;
    HostSolver solver(matrix, symmetric_hints, GetParam());
    const auto outcome = solver.solve(random_vector(matrix.rows(), 2));
    EXPECT_TRUE(outcome.converged);
    EXPECT_LE(outcome.report.iterations, 35) << cells.size() << " dimensions";
  }
}

TEST_P(Multigrid, SingularButConsistentSystemIsSolved) {
  Grid grid{{40, 40}};
  grid.fixed = {false, false};
  HostSolver solver(make_matrix(grid), symmetric_hints, GetParam());
  EXPECT_TRUE(solver.solve(solver.host.times(random_vector(1600, 3))).converged);
}

TEST_P(Multigrid, NearlyDiagonalMatricesNeedNoCoarseLevel) {
  Grid grid = mild({40, 40});
  grid.reaction = 1e9;
  HostSolver solver(make_matrix(grid), symmetric_hints, GetParam());
  EXPECT_LE(solver.iterations(), 3);
  EXPECT_EQ(solver.engine.hierarchy()->levels().size(), 1U);
  for (const double reaction : {100.0, 10.0, 1.0}) {
    grid.reaction = reaction;
    EXPECT_LE(iterations(grid), 15);
  }
}

TEST_P(Multigrid, IsolatedRowsAndPairsCostNothing) {
  HostMatrix matrix = make_matrix(mild({32, 32}));
  const int alone = HostSolver(matrix, symmetric_hints, GetParam()).iterations();
  for (const double noise : random_vector(2000, 4)) {
    const double scale = std::pow(1e3, noise);
    const Index row = matrix.rows();
    matrix.add_row({{row, scale}});
    matrix.add_row({{row + 1, 1.001 * scale}, {row + 2, -scale}});
    matrix.add_row({{row + 1, -scale}, {row + 2, scale}});
  }
  EXPECT_LE(HostSolver(matrix, symmetric_hints, GetParam()).iterations(), alone + 8);
}

TEST_P(Multigrid, WideStencilsAreFiltered) {
  const detail::MatrixHints hints{Symmetry::symmetric, 2};
  HostSolver solver(cloud(1), hints, GetParam());
  const detail::Hierarchy* hierarchy = solver.engine.hierarchy();
  ASSERT_TRUE(hierarchy->is_filtered());
  const HostMatrix thin = download_rows(hierarchy->levels()[0].matrix);
  EXPECT_LT(thin.values.size(), solver.host.values.size() / 2);
  const std::vector ones(thin.rows(), 1.0);
  EXPECT_THAT(thin.times(ones),
              testing::Pointwise(testing::DoubleNear(1e-12), solver.host.times(ones)));
  const int before = solver.iterations();
  EXPECT_LE(before, 20);

  HostMatrix doubled = solver.host;
  for (double& value : doubled.values) {
    value *= 2;
  }
  solver.update(doubled);
  EXPECT_NEAR(solver.iterations(), before, 1);
  EXPECT_THAT(download_rows(solver.engine.hierarchy()->levels()[0].matrix).times(ones),
              testing::Pointwise(testing::DoubleNear(1e-12), doubled.times(ones)));
}

TEST_P(Multigrid, FilteringThatCutsADirectionIsGivenUp) {
  const HostMatrix matrix = cloud(0.005);
  HostSolver solver(matrix, {Symmetry::symmetric, 2}, GetParam());
  ASSERT_TRUE(solver.engine.hierarchy()->is_filtered());
  EXPECT_TRUE(solver.solve(random_vector(matrix.rows(), 1)).converged);
  EXPECT_FALSE(solver.engine.hierarchy()->is_filtered());
  EXPECT_LE(solver.iterations(), 30);
}

TEST_P(Multigrid, RunsGiveTheSameBits) {
  for (const double anisotropy : {3.0, 1000.0}) {
    const HostMatrix matrix = make_matrix(rotated_grid(96, anisotropy));
    HostSolver first(matrix, {Symmetry::symmetric, anisotropy}, GetParam());
    HostSolver second(matrix, {Symmetry::symmetric, anisotropy}, GetParam());
    EXPECT_EQ(first.iterations(), second.iterations());
    EXPECT_EQ(first.x, second.x);
  }
}

TEST_P(Multigrid, UpdateKeepsTransfersThatStillServe) {
  HostSolver solver(make_matrix({{48, 48}}), symmetric_hints, GetParam());
  const int before = solver.iterations();
  const auto transfer = solver.engine.hierarchy()->levels()[0].prolongation.rows;
  solver.update(make_matrix(
      {{48, 48}, [](const Grid::Cell& cell, int) { return 1e30 * (1 + 0.05 * cell[0]); }}));
  EXPECT_LE(solver.iterations(), before + 2);
  EXPECT_EQ(solver.engine.hierarchy()->levels()[0].prolongation.rows.data(), transfer.data());
}

TEST_P(Multigrid, PoorTransfersAreRebuilt) {
  const int fresh = iterations(rough(5));
  HostSolver solver(make_matrix({{48, 48}}), symmetric_hints, GetParam());
  solver.update(make_matrix(rough(5)));
  EXPECT_LE(solver.iterations(), fresh + 25);
  EXPECT_EQ(solver.iterations(), fresh);
}

TEST_P(Multigrid, UpdateLeavesSinglePrecisionWhenItMust) {
  HostSolver solver(make_matrix(with_inclusion(1)), symmetric_hints, GetParam());
  ASSERT_TRUE(solver.engine.is_single_precision());
  solver.update(make_matrix(with_inclusion(1e-30)));
  EXPECT_LE(solver.iterations(), 30);
  EXPECT_FALSE(solver.engine.is_single_precision());
}

} // namespace anisoflux::test
