#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

TEST(Mpfa, GivesAPeriodicLaminateItsEffectiveTensor) {
  // Across the layers the flux is constant, and along them the slope.
  Problem problem(make_box({{6, 2, 3}, {}, {}, {}, {true, true, true}}));
  problem.diffusion = sample_rows(problem.mesh.arrays().cell_centroids, [](const Vector& x) {
    return x[0] < 0.5 ? Vector{2, 1.3, 0, 1, 0, 1} : Vector{8, -5, 0, 4, 0, 1};
  });
  problem.mean_gradient = {1, 2, 0};
  const double flux_density = -(1 + 2 * (1.3 / 2 - 5.0 / 8) / 2) / ((1.0 / 2 + 1.0 / 8) / 2);
  const Solution solution = solve(problem, exact_options());
  EXPECT_EQ(solution.report.scheme, Scheme::mpfa);
  const HostMesh host(problem.mesh);
  const Vector fluxes = values_of(solution.fluxes);
  for (std::size_t face = 0; face < fluxes.size(); ++face) {
    if (host.normals[face][0] == 1) {
      ASSERT_NEAR(fluxes[face] / host.areas[face], flux_density, 1e-9);
    }
  }
}

TEST(Mpfa, TakesInactiveCellsAsWalls) {
  // Two squares that touch at one vertex must not feel each other.
  const Vector tensor{3, 1.6, 1};
  Problem alone(make_box({{4, 4}, {0, 0}, {0.5, 0.5}}));
  alone.diffusion = tensor;
  alone.source = 1.0;
  alone.boundary = {{"xmin", dirichlet(1.0)},
                    {"xmax", flux(0.0)},
                    {"ymax", flux(0.0)},
                    {"ymin", robin(2.0, 0.0)}};
  Problem both(make_box({{8, 8}}));
  both.diffusion = sample_rows(both.mesh.arrays().cell_centroids, [&](const Vector& x) {
    return (x[0] < 0.5) == (x[1] < 0.5) ? tensor : Vector(3);
  });
  both.source = 1.0;
  both.boundary = alone.boundary;
  both.boundary["xmax"] = dirichlet(100.0);
  const Vector expected = values_of(solve(alone, exact_options(Scheme::mpfa)).values);
  const Vector values = values_of(solve(both, exact_options(Scheme::mpfa)).values);
  for (std::size_t cell = 0; cell < expected.size(); ++cell) {
    EXPECT_NEAR(values[cell / 4 * 8 + cell % 4], expected[cell], 1e-11);
  }
}

TEST(Mpfa, IsOfSecondOrderWithAFlowThroughFluxAndRobinFaces) {
  const auto u = [](const Vector& x) { return std::exp(x[0] - 2 * x[1]); };
  const auto times_u = [&](double factor) {
    return [=](const Vector& x) { return factor * u(x); };
  };
  Vector errors;
  for (const Index n : {16, 32}) {
    Problem problem(make_box({{n, n}}));
    const MeshArrays& arrays = problem.mesh.arrays();
    problem.diffusion = {3, 1, 1}; // Λ∇u = (1, −1) u
    problem.velocity = {4, -1};
    problem.reaction = 2.0;
    problem.source = sample(arrays.cell_centroids, times_u(-3 + 6 + 2));
    problem.boundary = {{"xmax", flux(sample(arrays.face_centroids, times_u(-1)))},
                        {"ymin", robin(2.0, sample(arrays.face_centroids, times_u(1.5)))},
                        {"default", dirichlet(sample(arrays.face_centroids, u))}};
    const Options options = exact_options(Scheme::mpfa);
    const Solution solution = solve(problem, options);
    EXPECT_LT(solution.report.imbalance, 1e-10);
    errors.push_back(l2_error(problem, options, solution, u));
  }
  EXPECT_GT(errors[0] / errors[1], 3.6);
}

TEST(Mpfa, TakesAnyMeshOfBoxesAndNoOther) {
  const auto solve_on = [](const Mesh& mesh) {
    Problem problem(mesh);
    problem.diffusion = mesh.dimension() == 2 ? Field{10, 9, 10} : Field(1.0);
    problem.source = 1.0;
    problem.boundary["default"] = dirichlet(0.0);
    return solve(problem, exact_options(Scheme::mpfa)).report;
  };
  const Report on_box = solve_on(make_box({{6, 6}}));
  EXPECT_EQ(on_box.nonzeros, 16 * 16);
  EXPECT_NEAR(solve_on(make_mesh(renumbered(distorted_quadrilaterals(6, 0, 0), 1))).max, on_box.max,
              1e-12);
  for (const Connectivity& cells :
       {distorted_quadrilaterals(4, 1), hanging_nodes(3), right_triangles(3)}) {
    EXPECT_THAT([&] { solve_on(make_mesh(cells)); }, is_refused_with("\"mpfa\"", "needs a box"));
  }
  EXPECT_THAT([&] { solve_on(make_box({{2, 2, 2, 2}})); }, is_refused_with("2 and 3 dimensions"));
}

TEST(Mpfa, ComesAndGoesWithTheTensorOfAKeptSolver) {
  Problem problem(make_box({{6, 6}}));
  problem.boundary["default"] = dirichlet(1.0);
  Solver solver;
  const auto scheme_for = [&](const Field& diffusion) {
    problem.diffusion = diffusion;
    return solver.solve(problem).report.scheme;
  };
  EXPECT_EQ(scheme_for({3, 1, 3}), Scheme::egh_normal);
  EXPECT_EQ(scheme_for({10, 9, 10}), Scheme::mpfa);
  EXPECT_EQ(scheme_for({100, 0, 1}), Scheme::egh_normal);
  EXPECT_EQ(scheme_for({100, 5, 1}), Scheme::mpfa);
  EXPECT_EQ(scheme_for({3, 1, 3}), Scheme::egh_normal);
}

} // namespace
} // namespace anisoflux::test
