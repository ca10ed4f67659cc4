#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anisoflux::test {
namespace {

LinearSystem system_of(const Mesh& mesh, const Field& diffusion, Scheme scheme,
                       const Condition& elsewhere = dirichlet(0.0)) {
  Problem problem(mesh);
  problem.diffusion = diffusion;
  problem.source = 1.0;
  problem.boundary = {{"xmin", dirichlet(1.0)}, {"default", elsewhere}};
  Solver solver(exact_options(scheme));
  solver.assemble(problem);
  return solver.system();
}

Index widest_row(const Mesh& mesh, const Field& diffusion, Scheme scheme) {
  auto lengths = indices_of(system_of(mesh, diffusion, scheme).matrix.offsets);
  std::adjacent_difference(lengths.begin(), lengths.end(), lengths.begin());
  return *std::max_element(lengths.begin(), lengths.end());
}

void expect_symmetric_positive_definite(Rows a) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      ASSERT_NEAR(a[i][j], a[j][i], 1e-13 * std::sqrt(a[i][i] * a[j][j]));
    }
  }
  for (std::size_t k = 0; k < a.size(); ++k) {
    ASSERT_GT(a[k][k], 0);
    for (std::size_t i = k + 1; i < a.size(); ++i) {
      for (std::size_t j = k + 1; j < a.size() && a[i][k] != 0; ++j) {
        a[i][j] -= a[i][k] * a[k][j] / a[k][k];
      }
    }
  }
}

TEST(Matrix, IsSymmetricPositiveDefinite) {
  std::mt19937 random(3);
  for (const Mesh& mesh :
       {make_box(random_box({7, 7}, random)), make_box(random_box({4, 3, 3}, random)),
        make_mesh(renumbered(delaunay_triangles(4, 7), 7))}) {
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
      for (const Condition& condition : {dirichlet(0.0), flux(1.0), robin(3.0, 1.0)}) {
        const Field tensors = field_of_rows(random_tensors(mesh, random, 1e4));
        expect_symmetric_positive_definite(
            dense(system_of(mesh, tensors, scheme, condition).matrix));
      }
    }
  }
}

TEST(Matrix, HasTheStencilsThatTheGeometryAllows) {
  std::mt19937 random(4);
  const Mesh squares = make_box(random_box({6, 6}, random));
  const Mesh cubes = make_box({{5, 5, 5}});
  const Field plane = random_tensor(2, random);
  const Field solid = random_tensor(3, random);
  EXPECT_EQ(widest_row(squares, plane, Scheme::egh), 13);
  EXPECT_EQ(widest_row(make_mesh(acute_triangles(3)), plane, Scheme::egh), 10);
  EXPECT_EQ(widest_row(cubes, solid, Scheme::egh), 25);
  EXPECT_EQ(widest_row(make_box({{5, 5, 5, 5, 5}}), random_tensor(5, random), Scheme::egh), 61);
  EXPECT_EQ(widest_row(squares, plane, Scheme::egh_normal), 9);
  EXPECT_EQ(widest_row(cubes, solid, Scheme::egh_normal), 19);
  EXPECT_EQ(widest_row(cubes, {1, 2, 3}, Scheme::egh_normal), 7);
  EXPECT_EQ(widest_row(cubes, 2.0, Scheme::egh), 7);
  EXPECT_EQ(widest_row(make_mesh(acute_triangles(3)), 2.0, Scheme::egh), 4);
}

TEST(Matrix, StoresNoZeroOfTheGeometryOnUnstructuredRectangles) {
  const auto far_away = [](const Point& x) { return Point{1e6 + 0.3 * x[0], 1e6 + 0.7 * x[1], 0}; };
  const auto turned = [](const Point& x) {
    return Point{0.8 * x[0] - 0.6 * x[1], 0.6 * x[0] + 0.8 * x[1], 0};
  };
  const Field tensor = {{1.5, 0.5}, {0.5, 1.5}};
  const Connectivity squares = distorted_quadrilaterals(6, 0, 0);
  EXPECT_EQ(widest_row(make_mesh(mapped(squares, far_away)), tensor, Scheme::egh_normal), 9);
  EXPECT_EQ(widest_row(make_mesh(right_triangles(6)), tensor, Scheme::egh_normal), 9);
  EXPECT_EQ(widest_row(make_mesh(squares), {1, 2}, Scheme::egh_normal), 5);

  Problem problem(make_mesh(mapped(squares, turned)));
  problem.diffusion = tensor;
  problem.boundary["default"] = dirichlet(0.0);
  EXPECT_EQ(solve(problem).report.nonzeros, 16 * 16);
}

TEST(Matrix, OfEghWithAnIsotropicTensorIsTheTwoPointScheme) {
  const Mesh mesh = make_mesh(renumbered(acute_triangles(2), 1));
  const HostMesh host(mesh);
  Rows expected(mesh.cell_count(), Vector(mesh.cell_count()));
  for (Index face = 0; face < mesh.face_count(); ++face) {
    const Index k = host.first[face];
    const Index l = host.second[face];
    const Vector& end = l == no_cell ? host.face_centroids[face] : host.points[l];
    const double transmissibility =
        3 * host.areas[face] / std::hypot(end[0] - host.points[k][0], end[1] - host.points[k][1]);
    expected[k][k] += transmissibility;
    if (l != no_cell) {
      expected[l][l] += transmissibility;
      expected[k][l] = expected[l][k] = -transmissibility;
    }
  }
  for (const Field& diffusion : {Field(3.0), Field({{3, 0}, {0, 3}})}) {
    const Rows matrix = dense(system_of(mesh, diffusion, Scheme::egh).matrix);
    for (Index row = 0; row < mesh.cell_count(); ++row) {
      EXPECT_LT(distance(matrix[row], expected[row]), 1e-12);
    }
  }
}

// With any values in the cells, a row's excess is the sum of the fluxes that the cell itself sees.
// That a single flux a face accounts for both its cells' rows is F_KL = −F_LK.
TEST(Matrix, RowsAreSumsOfOneFluxAFace) {
  std::mt19937 random(5);
  for (const Mesh& mesh :
       {make_box(random_box({8, 8}, random)), make_mesh(renumbered(acute_triangles(6), 2))}) {
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal}) {
      Problem problem(mesh);
      problem.diffusion = field_of_rows(random_tensors(mesh, random));
      problem.source = 0.0;
      problem.boundary = {{"xmin", flux(2.0)}, {"default", dirichlet(0.0)}};
      Solver solver(exact_options(scheme));
      solver.assemble(problem);
      const Rows matrix = dense(solver.system().matrix);
      const Vector rhs = values_of(solver.system().rhs);

      // The source that makes these random values the solution.
      const Vector volumes = values_of(mesh.arrays().cell_measures);
      Vector values(rhs.size());
      std::generate(values.begin(), values.end(), [&] { return draw(random); });
      Vector excess;
      Vector source;
      for (std::size_t row = 0; row < rhs.size(); ++row) {
        excess.push_back(dot(matrix[row], values) - rhs[row]);
        source.push_back(excess.back() / volumes[row]);
      }
      problem.source = field_of(source);
      const Solution& solution = solver.solve(problem);
      EXPECT_LT(distance(values_of(solution.values), values), 1e-9);
      EXPECT_LT(distance(cell_outflows(mesh, solution), excess), 1e-11 * largest(excess));
    }
  }
}

} // namespace
} // namespace anisoflux::test
