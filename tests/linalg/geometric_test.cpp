// Geometric coarsening, alone and on the matrices that it is for.

#include "solving.hpp"

#include <anisoflux/solver.hpp>

#include <gmock/gmock.h>

#include <cmath>

namespace anisoflux::test {
namespace {

/// P times the coarse values `value(number)`.
std::vector<double> prolonged(const std::vector<detail::GridAxis>& grid,
                              const std::function<double(Index)>& value) {
  const ExecutionSpace space;
  const auto matrix = upload_matrix(make_matrix({{detail::cell_count(grid)}}));
  const auto p = detail::coarsen(space, {detail::rows_of(matrix), {}, 0},
                                 detail::GeometricParameters{grid}, detail::native_target);
  std::vector<double> fine;
  for (const detail::Interpolant& row : detail::to_host(space, p.rows)) {
    fine.push_back(0);
    for (int k = 0; k < detail::Interpolant::width; ++k) {
      EXPECT_TRUE(row.columns[k] >= 0 && row.columns[k] < p.coarse_count);
      fine.back() += row.weights[k] * value(row.columns[k]);
    }
  }
  return fine;
}

/// Of CG under mpfa, with a unit source and the strong direction `along(x, y)`.
int iterations_along(const Box& box, double ratio,
                     const std::function<std::vector<double>(double, double)>& along,
                     double contrast = 1) {
  Problem problem(make_box(box));
  const auto points = detail::to_host(ExecutionSpace(), problem.mesh.arrays().cell_centroids);
  const std::size_t cells = problem.mesh.cell_count();
  const std::size_t dimension = box.cells.size();
  std::vector<double> tensors(cells * dimension * dimension);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const auto b = along(points[cell], points[cells + cell]);
    const double excess =
        (ratio - 1) / (b[0] * b[0] + b[1] * b[1] + (dimension == 3 ? b[2] * b[2] : 0));
    const double factor =
        std::sin(20 * points[cell]) * std::sin(20 * points[cells + cell]) > 0.5 ? contrast : 1;
    for (std::size_t k = 0; k < dimension * dimension; ++k) {
      const std::size_t i = k / dimension;
      const std::size_t j = k % dimension;
      tensors[k * cells + cell] = factor * ((i == j ? 1 : 0) + excess * b[i] * b[j]);
    }
  }
  problem.diffusion = detail::to_device(ExecutionSpace(), "anisoflux::test::tensors", tensors,
                                        int(dimension * dimension));
  problem.source = 1.0;
  problem.boundary["default"] = dirichlet(0.0);
  Options options;
  options.scheme.name = Scheme::mpfa;
  options.solver.method = Method::kk_cg; // it works on compressed rows, and never on stencils
  return solve(problem, options).report.iterations;
}

std::vector<double> open_lines(double /*x*/, double /*y*/) { return {3, 2, 1}; }

std::vector<double> closed_lines(double x, double y) {
  const double pi = std::acos(-1.0);
  return {-std::sin(pi * x) * std::cos(pi * y), std::cos(pi * x) * std::sin(pi * y), 0.3};
}

} // namespace

TEST(GeometricCoarsening, KeepsLinearFunctionsUpToTheWalls) {
  // The first and the last axis are halved, to 4 x 3 x 3 cells.
  const auto linear = [](double x, double y, double z) { return 1 + x + 10 * y + 100 * z; };
  const auto fine = prolonged({{7}, {3}, {6}}, [&](Index k) {
    const Index y = k / 4 % 3;
    const Index z = k / 12;
    return linear(k % 4 * 2 + 0.5, y, z * 2 + 0.5);
  });
  for (Index k = 0; k < 7 * 3 * 6; ++k) {
    const Index y = k / 7 % 3;
    const Index z = k / 21;
    ASSERT_EQ(fine[k], linear(k % 7, y, z)) << k;
  }
}

TEST(GeometricCoarsening, WrapsAroundAPeriodicAxis) {
  EXPECT_THAT(prolonged({{6, true}, {1}}, [](Index k) { return k == 0 ? 4 : 0; }),
              testing::ElementsAre(3, 3, 1, 0, 0, 1));
}

TEST(GeometricCoarsening, IsNotOfferedStretchedCells) {
  EXPECT_EQ(detail::regular_grid({{0, 1, 2}, {0, 2, 4}, {0, 99}}, {false, true, false}).size(), 3U);
  EXPECT_TRUE(detail::regular_grid({{0, 1, 2}, {0, 9, 18}}, {false, false}).empty());
}

// Classical coarsening needs several times these iterations.
TEST(GeometricCoarsening, FollowsOpenAndClosedLines) {
  EXPECT_LE(iterations_along({{61, 50}}, 1e3, open_lines), 18);
  EXPECT_LE(iterations_along({{40, 40}, {}, {}, {}, {true, false}}, 1e3, open_lines), 18);
  EXPECT_LE(iterations_along({{48, 48}}, 1e3, closed_lines), 30);
  EXPECT_LE(iterations_along({{32, 32}}, 1e5, closed_lines), 100);
  EXPECT_LE(iterations_along({{12, 11, 12}}, 1e5, closed_lines), 20);
}

TEST(GeometricCoarsening, LeavesJumpsToTheAlgebraicOnes) {
  EXPECT_LE(iterations_along({{48, 48}}, 100, open_lines, 1e5), 60);
}

} // namespace anisoflux::test
