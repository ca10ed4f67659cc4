#include "mesh/mesh_data.hpp"
#include "tests/distributed/comparison.hpp"
#include "tests/support/meshes.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::test {
namespace {

constexpr Scheme every_scheme[] = {Scheme::egh, Scheme::egh_normal, Scheme::hybrid};

Report compare_on_box(const Box& box, const Describe& describe, const Options& options = {}) {
  return expect_serial_results(make_box(box), mpi::distribute_box(MPI_COMM_WORLD, box), describe,
                               options);
}

/// By METIS if `run` is 0.
Report compare_on_mesh(const Connectivity& cells, Index run, const Describe& describe,
                       const Options& options = {}) {
  const Mesh whole = make_mesh(cells);
  const auto owners = run == 0 ? std::vector<int>() : dealt_owners(whole.cell_count(), run);
  return expect_serial_results(whole, mpi::distribute_mesh(MPI_COMM_WORLD, whole, owners), describe,
                               options);
}

TEST(Agreement, OnBoxesForEveryScheme) {
  std::mt19937 random(3);
  for (const Scheme scheme : every_scheme) {
    SCOPED_TRACE(name(scheme));
    compare_on_box(random_box({13, 12}, random), rough_problem, options_for(scheme));
  }
  compare_on_box(random_box({17}, random), rough_problem);
  compare_on_box(random_box({7, 3, 8}, random), rough_problem);
  compare_on_box({{2, 6, 2, 7}}, smooth_problem);
}

TEST(Agreement, ForMpfa) {
  std::mt19937 random(4);
  const Options options = options_for(Scheme::mpfa);
  compare_on_box(random_box({13, 12}, random), rough_problem, options);
  compare_on_box(random_box({7, 3, 8}, random), rough_problem, options);
  compare_on_box({{3, 12, 13}, {}, {}, {}, {false, true, true}}, rough_problem, options);
  compare_on_mesh(distorted_quadrilaterals(9, 0, 0), 7, rough_problem, options);
}

TEST(Agreement, ForHho) {
  const Options options = options_for(Scheme::hho);
  compare_on_mesh(renumbered(delaunay_triangles(5, 4), 1), 0, rough_problem, options);
  compare_on_mesh(distorted_hexahedra(2, 1), 3, smooth_problem, options);
  compare_on_box({{1, 2, 12}, {}, {}, {}, {false, false, true}}, smooth_problem, options);
}

TEST(Agreement, ABoxIsBuiltInBlocksThatStayBoxes) {
  const auto subdomain = mpi::distribute_box(MPI_COMM_WORLD, {{24, 24}, {0, 0}, {2, 3}});
  const auto& owners = subdomain.owners();
  const Index held[] = {24 * 24, 24 * 14, this_rank() == 1 ? 24 * 12 : 24 * 10, 14 * 14};
  EXPECT_EQ(subdomain.mesh().cell_count(), held[rank_count() - 1]);
  EXPECT_EQ(std::count(owners.begin(), owners.end(), this_rank()), 24 * 24 / rank_count());
  EXPECT_TRUE(detail::data_of(subdomain.mesh()).box.has_value());
  EXPECT_EQ(subdomain.whole_cell_count(), 24 * 24);
  EXPECT_NEAR(subdomain.whole_volume(), 6, 1e-12);
}

TEST(Agreement, OnPeriodicBoxes) {
  const auto describe = [](Problem& problem) {
    rough_problem(problem);
    problem.source = 0.0;
    problem.boundary.clear();
    problem.mean_gradient = {1, -2};
  };
  for (const Scheme scheme : every_scheme) {
    SCOPED_TRACE(name(scheme));
    compare_on_box({{11, 14}, {}, {}, {}, {true, true}}, describe, options_for(scheme));
  }
  compare_on_box({{2, 3}, {}, {}, {}, {true, true}}, describe, options_for(Scheme::hybrid));
  compare_on_box({{4, 21}, {}, {}, {}, {false, true}}, rough_problem);
}

TEST(Agreement, OnTrianglesForEveryScheme) {
  for (const Scheme scheme : every_scheme) {
    SCOPED_TRACE(name(scheme));
    compare_on_mesh(renumbered(delaunay_triangles(9, 4), 1), 0, rough_problem, options_for(scheme));
  }
  Options unsymmetric = options_for(Scheme::egh_normal);
  unsymmetric.scheme.exact_boundary_flux = true;
  EXPECT_EQ(compare_on_mesh(acute_triangles(3), 5, rough_problem, unsymmetric).method,
            Method::gmres);
}

TEST(Agreement, WhereTheCutsPassThroughMergedCells) {
  EXPECT_EQ(compare_on_mesh(right_triangles(9), 41, mild_problem).unknowns, 81);
  EXPECT_EQ(compare_on_mesh(tetrahedra(4), 97, mild_problem).unknowns, 64);
  const auto mild_and_rough = [](Problem& problem) {
    mild_problem(problem);
    roughen(problem);
  };
  EXPECT_EQ(compare_on_mesh(right_triangles(6), 0, mild_and_rough).scheme, Scheme::hybrid);
}

TEST(Agreement, WhereAutoMovesOnFromMergedCells) {
  EXPECT_EQ(compare_on_mesh(right_triangles(9), 41, smooth_problem).scheme, Scheme::hho);
  EXPECT_EQ(compare_on_mesh(tetrahedra(4), 97, smooth_problem).scheme, Scheme::hho);
  EXPECT_EQ(compare_on_mesh(right_triangles(6), 0, rough_problem).scheme, Scheme::hho);
}

TEST(Agreement, OnWarpedAndMixedCells) {
  compare_on_mesh(distorted_hexahedra(4, 1), 0, rough_problem);
  compare_on_mesh(as_polyhedra(mixed_cells(3), 1), 11, rough_problem);
}

TEST(Agreement, WithRanksThatOwnNoCell) {
  const Mesh whole = make_mesh(acute_triangles(2));
  std::vector<int> owners(whole.cell_count(), rank_count() - 1);
  std::fill_n(owners.begin(), 9, rank_count() / 2);
  const auto subdomain = mpi::distribute_mesh(MPI_COMM_WORLD, whole, owners);
  for (const Scheme scheme : every_scheme) {
    expect_serial_results(whole, subdomain, rough_problem, options_for(scheme));
  }
  compare_on_box({{2, 1}}, rough_problem);
  compare_on_box({{1, 1}}, rough_problem, options_for(Scheme::hybrid));
}

TEST(Agreement, WithRanksWhoseCellsAreAllLeftOut) {
  for (const Scheme scheme : {Scheme::egh, Scheme::hybrid}) {
    const auto describe = [](Problem& problem) {
      smooth_problem(problem);
      problem.diffusion = sample(problem.mesh.arrays().cell_centroids,
                                 [](const Vector& x) { return x[1] > 0.25 ? 0 : 1 + x[0]; });
    };
    EXPECT_EQ(compare_on_box({{4, 20}}, describe, options_for(scheme)).inactive_cells, 60);
  }
}

TEST(Agreement, OnAnchoredAndFloatingPiecesWithWells) {
  // Three strips along y, each across all ranks. Only the first has a Dirichlet face.
  const auto describe = [](Problem& problem) {
    problem.diffusion = sample(problem.mesh.arrays().cell_centroids, [](const Vector& x) {
      return static_cast<int>(8 * x[0]) % 3 == 2 ? 0 : 1 + x[1];
    });
    problem.boundary = {{"xmin", dirichlet(1.0)}, {"default", flux(0.0)}};
    problem.wells = {
        {{0.1, 0.5}, 3}, {{0.5, 0.5}, 1}, {{0.4, 0.99}, -1}, {{0.8, 0.01}, 2}, {{0.9, 0.75}, -2}};
  };
  for (const Scheme scheme : {Scheme::egh, Scheme::hybrid}) {
    compare_on_box({{8, 32}}, describe, options_for(scheme));
  }
}

TEST(Agreement, WithEachMethodAndPreconditioner) {
  Options options;
  options.solver.preconditioner = Preconditioner::jacobi;
  compare_on_box({{5, 6}}, smooth_problem, options);
  options.solver.preconditioner = Preconditioner::none;
  options.solver.method = Method::gmres;
  compare_on_box({{5, 6}}, smooth_problem, options);
}

TEST(Agreement, AtAnyScale) {
  std::vector<int> iterations;
  for (const double scale : {1e-20, 1.0, 1e20}) {
    const auto describe = [&](Problem& problem) {
      problem.diffusion = {2 * scale, 0.5 * scale, scale};
      problem.source = scale;
      problem.boundary["default"] = dirichlet(0.0);
    };
    iterations.push_back(compare_on_box({{10, 10}}, describe).iterations);
  }
  EXPECT_NEAR(iterations[0], iterations[1], 2);
  EXPECT_NEAR(iterations[2], iterations[1], 2);
}

TEST(Agreement, ASolvedOrZeroSystemTakesNoIteration) {
  const auto subdomain = mpi::distribute_box(MPI_COMM_WORLD, {{8, 8}});
  Problem problem(subdomain.mesh());
  smooth_problem(problem);
  Solver solver = mpi::make_solver(subdomain);
  EXPECT_GT(solver.solve(problem).report.iterations, 0);
  const Report again = solver.solve(problem).report;
  EXPECT_EQ(again.iterations + again.assemblies + again.setups, 0);

  problem.source = 0.0;
  for (auto& [name, condition] : problem.boundary) {
    condition.value = 0.0;
  }
  const Solution& zero = solver.solve(problem);
  EXPECT_EQ(zero.report.iterations, 0);
  EXPECT_EQ(largest(values_of(zero.values)), 0);
}

/// A flow, and then three steps of a plume in it whose diffusion depends on u.
Solution carry_plume(const Mesh& mesh, const std::function<Solver()>& make_solver) {
  Problem darcy(mesh);
  rough_problem(darcy);
  Problem plume(mesh);
  plume.flow = make_solver().solve(darcy).fluxes;
  plume.boundary = {{"xmin", dirichlet(1.0)}, {"default", outflow()}};
  const auto update = [](const Array<const double>& values, Problem& problem) {
    Vector diffusion = values_of(values);
    for (double& entry : diffusion) {
      entry = 1 + 0.01 * entry * entry;
    }
    problem.diffusion = field_of(diffusion);
  };
  Solver solver = make_solver();
  solver.start(mesh, sample(mesh.arrays().cell_centroids, [](const Vector& x) { return x[1]; }));
  solver.step(plume, 0.01);
  solver.step(plume, 0.01);
  return solver.step(plume, 0.01, update);
}

TEST(Agreement, InTimeWithConvectionAndPicardIteration) {
  const Mesh whole = make_mesh(acute_triangles(4));
  const auto subdomain = mpi::distribute_mesh(MPI_COMM_WORLD, whole);
  for (const Scheme scheme : {Scheme::egh_normal, Scheme::hybrid}) {
    const Options options = options_for(scheme);
    const Solution found =
        carry_plume(subdomain.mesh(), [&] { return mpi::make_solver(subdomain, options); });
    EXPECT_GT(found.report.picard_iterations, 1);
    expect_same_solution(whole, carry_plume(whole, [&] { return Solver(options); }),
                         subdomain.mesh(), subdomain.numbers(), found);
  }
}

TEST(Agreement, FacesKnowTheirNumbersInTheWhole) {
  const Mesh whole = make_mesh(acute_triangles(4));
  const auto subdomain = mpi::distribute_mesh(MPI_COMM_WORLD, whole);
  const Rows all = rows_of(whole.arrays().face_centroids);
  Rows expected;
  for (const Index face : indices_of(subdomain.face_numbers())) {
    expected.push_back(all[face]);
  }
  EXPECT_EQ(rows_of(subdomain.mesh().arrays().face_centroids), expected);
}

} // namespace
} // namespace anisoflux::test
