#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <anisoflux/gradient.hpp>

#include <cmath>

namespace anisoflux::test {
namespace {

/// With Dirichlet data alone, then with a flux on xmax and a Robin condition on ymin.
void expect_linear_exactness(const Mesh& mesh, const Options& options, Scheme expected) {
  std::mt19937 random(mesh.cell_count());
  const Vector tensor = random_tensor(mesh.dimension(), random, 50);
  Vector slope(mesh.dimension());
  std::generate(slope.begin(), slope.end(), [&] { return draw(random) + 0.5; });
  const auto u = [&](const Vector& x) { return 1 + dot(slope, x); };
  const Vector driven = times(tensor, slope);
  const HostMesh host(mesh);
  Vector fluxes;
  for (Index face = 0; face < mesh.face_count(); ++face) {
    fluxes.push_back(-host.areas[face] * dot(driven, host.normals[face]));
  }

  Problem problem(mesh);
  problem.diffusion = tensor;
  set_dirichlet(problem, options, u);
  for (int pass = 0; pass < 2; ++pass) {
    SCOPED_TRACE(testing::Message() << mesh.cell_count() << " cells, pass " << pass);
    const Solution solution = solve(problem, options);
    EXPECT_EQ(solution.report.scheme, expected);
    EXPECT_LT(l2_error(problem, options, solution, u), 1e-10);
    EXPECT_LT(distance(values_of(solution.fluxes), fluxes), 1e-8 * largest(fluxes));
    for (const Vector& gradient : rows_of(solution.gradients)) {
      ASSERT_LT(distance(gradient, slope), 1e-8);
    }
    problem.boundary["xmax"] = flux(-driven[0]);
    problem.boundary["ymin"] =
        robin(2.0, sample(choose_scheme(problem, options.scheme).boundary_points,
                          [&](const Vector& x) { return u(x) - driven[1] / 2; }));
  }
}

TEST(LinearSolutions, AreExactOnAdmissibleMeshes) {
  std::mt19937 random(6);
  for (const Mesh& mesh :
       {make_box(random_box({9, 8}, random)), make_box(random_box({3, 3, 4, 3}, random)),
        make_mesh(acute_triangles(3)), make_mesh(delaunay_triangles(4, 2))}) {
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
      expect_linear_exactness(mesh, exact_options(scheme), scheme);
    }
  }
}

TEST(LinearSolutions, AreExactOnAnyMeshUnderAuto) {
  for (const Connectivity& cells :
       {distorted_quadrilaterals(6, 1), hanging_nodes(4), tetrahedra(3, 1, 0.2),
        distorted_hexahedra(3, 2), mixed_cells(3),
        renumbered(distorted_quadrilaterals(40, 2), 1)}) {
    expect_linear_exactness(make_mesh(cells), exact_options(), Scheme::hybrid);
  }
  for (const Connectivity& cells : {renumbered(right_triangles(5), 1), tetrahedra(3)}) {
    expect_linear_exactness(make_mesh(cells), exact_options(), Scheme::egh_normal);
  }
}

TEST(EghNormal, IsExactAcrossLayersOfFullTensors) {
  // The slope along y is 1 on both sides, and the slopes along x carry the same flux, 2.5.
  const auto u = [](const Vector& x) { return x[1] + (x[0] < 0.5 ? 1 : 0.55) * (x[0] - 0.5); };
  Problem problem(make_box({{8, 5}}));
  problem.diffusion = sample_rows(problem.mesh.arrays().cell_centroids, [](const Vector& x) {
    return x[0] < 0.5 ? Vector{2, 0.5, 1} : Vector{10, -3, 4};
  });
  set_dirichlet(problem, exact_options(), u);
  EXPECT_LT(l2_error(problem, exact_options(), solve(problem, exact_options()), u), 1e-11);
}

TEST(Schemes, ReachTheirReferenceErrors) {
  Problem problem(make_box({{80, 80}}));
  problem.diffusion = {{1.5, 0.5}, {0.5, 1.5}};
  problem.source = sample(problem.mesh.arrays().cell_centroids, [](const Vector& x) {
    return 48 * x[1] * (1 - x[1]) + 48 * x[0] * (1 - x[0]) - 16 * (1 - 2 * x[0]) * (1 - 2 * x[1]);
  });
  problem.boundary["default"] = dirichlet(0.0);
  const auto u = [](const Vector& x) { return 16 * x[0] * (1 - x[0]) * x[1] * (1 - x[1]); };
  for (const auto& [scheme, error] : {std::pair{Scheme::egh, 3.750e-4},
                                      {Scheme::egh_normal, 2.378e-4},
                                      {Scheme::hybrid, 2.661e-4}}) {
    Options options;
    options.scheme.name = scheme;
    EXPECT_NEAR(l2_error(problem, options, solve(problem, options), u), error, 1e-3 * error);
  }
}

TEST(Choice, FollowsTheMeshAndTheTensors) {
  Problem problem(make_mesh(right_triangles(3)));
  problem.boundary["default"] = dirichlet(1.0);
  Solver solver;
  EXPECT_EQ(solver.solve(problem).report.scheme, Scheme::egh);
  problem.diffusion = {1, 2};
  Report report = solver.solve(problem).report;
  EXPECT_EQ(report.scheme, Scheme::egh_normal);
  EXPECT_EQ(report.unknowns, 9);
  EXPECT_THAT(report.scheme_reason, testing::HasSubstr("merged"));

  problem.diffusion = sample_rows(problem.mesh.arrays().cell_centroids, [](const Vector& x) {
    return Vector{1 + x[0], 2};
  });
  report = solver.solve(problem).report;
  EXPECT_EQ(report.scheme, Scheme::hybrid);
  EXPECT_THAT(report.warnings, testing::Contains(testing::HasSubstr("changed the scheme")));
  EXPECT_THAT([&] { solve(problem, exact_options(Scheme::egh_normal)); },
              is_refused_with("face ", "tensors agree", "\"hybrid\""));
}

TEST(Choice, WarnsWhereEghNormalLocks) {
  // Nearly constant along y, the strong direction, with only flux data to hold it.
  constexpr double turn = 6.283185307179586;
  constexpr double decay = turn / 100;
  const auto u = [&](const Vector& x) { return std::sin(turn * x[0]) * std::exp(-decay * x[1]); };
  const auto upward = [&](const Vector& x) { return 1e4 * decay * u(x); };
  for (const bool on_box : {false, true}) {
    Problem problem(on_box ? make_box({{24, 24}}) : make_mesh(acute_triangles(12)));
    const auto faces = problem.mesh.arrays().face_centroids;
    problem.diffusion = {1, 1e4};
    problem.boundary = {
        {"xmin",
         flux(sample(faces, [&](const Vector& x) { return turn * std::exp(-decay * x[1]); }))},
        {"xmax",
         flux(sample(faces, [&](const Vector& x) { return -turn * std::exp(-decay * x[1]); }))},
        {"ymin", flux(sample(faces, [&](const Vector& x) { return -upward(x); }))},
        {"ymax", flux(sample(faces, upward))}};
    Options options;
    options.scheme.name = Scheme::egh_normal;
    const Solution solution = solve(problem, options);
    const bool warns =
        testing::Matches(testing::Contains(testing::HasSubstr("locks")))(solution.report.warnings);
    EXPECT_EQ(warns, l2_error(problem, options, solution, u) > 0.1);
    EXPECT_EQ(warns, !on_box);
  }
}

TEST(Gradient, IsExactForLinearFieldsAndAdjointToTheDivergence) {
  std::mt19937 random(8);
  for (const Mesh& mesh :
       {make_box(random_box({3, 4, 2, 2}, random)), make_mesh(delaunay_triangles(5, 1)),
        make_mesh(right_triangles(3)), make_mesh(mixed_cells(3))}) {
    const Gradient gradient(mesh);
    const Index cells = mesh.cell_count();
    const Table<double> result("anisoflux::test::gradients", cells, mesh.dimension());
    const auto array_of = [](const Field& field) {
      return Array<const double>(field.rows().data(), field.rows().extent(0));
    };
    Vector slope(mesh.dimension());
    std::generate(slope.begin(), slope.end(), [&] { return draw(random); });
    const auto linear = [&](const Vector& x) { return dot(slope, x); };
    gradient.apply(array_of(sample(gradient.cell_points(), linear)),
                   sample(gradient.boundary_points(), linear), result);
    for (const Vector& row : rows_of(result)) {
      ASSERT_LT(distance(row, slope), 1e-12);
    }

    const Field rough = sample(gradient.cell_points(), [&](const Vector&) { return draw(random); });
    gradient.apply(array_of(rough), 0.0, result);
    const Array<double> divergences("anisoflux::test::divergences", cells);
    gradient.divergence(result, divergences);
    const Vector volumes = values_of(mesh.arrays().cell_measures);
    const Vector values = values_of(array_of(rough));
    const Vector divergence = values_of(divergences);
    const Rows gradients = rows_of(result);
    double energy = 0;
    double pairing = 0;
    for (Index cell = 0; cell < cells; ++cell) {
      energy += volumes[cell] * dot(gradients[cell], gradients[cell]);
      pairing += volumes[cell] * values[cell] * divergence[cell];
    }
    EXPECT_NEAR(pairing, -energy, 1e-12 * energy);
  }
}

TEST(Gradient, HasTheCoefficientsOfThePaper) {
  const Mesh mesh = make_mesh(acute_triangles(1));
  const HostMesh host(mesh);
  const Rows coefficients = rows_of(Gradient(mesh).coefficients());
  const auto faces = indices_of(mesh.arrays().cell_faces);
  for (std::size_t entry = 0; entry < faces.size(); ++entry) {
    const auto cell = static_cast<Index>(entry / 3);
    const Index face = faces[entry];
    const Index other = host.first[face] + host.second[face] - cell;
    const Vector& x = host.points[cell];
    const Vector& centroid = host.face_centroids[face];
    const Vector& end = other == no_cell ? centroid : host.points[other];
    const double tau = host.areas[face] / std::hypot(end[0] - x[0], end[1] - x[1]);
    EXPECT_LT(
        distance(coefficients[entry], {tau * (centroid[0] - x[0]), tau * (centroid[1] - x[1])}),
        1e-13);
  }
  EXPECT_THAT([&] { Gradient(mesh).apply({}, 0.0, {}); }, is_refused_with("values", "8 x 1"));
}

} // namespace
} // namespace anisoflux::test
