// The kernels against a plain serial version, on seeded random tensors, data, meshes and
// numberings.

#include "solve/driver.hpp"
#include "tests/schemes/reference_scheme.hpp"
#include "tests/support/meshes.hpp"

#include <gtest/gtest.h>

namespace anisoflux::test {
namespace {

/// The tensors as full matrices, and as a field of the given shape.
std::pair<Rows, Field> tensors_of_shape(const Mesh& mesh, detail::TensorShape shape,
                                        std::mt19937& random) {
  const auto dim = static_cast<std::size_t>(mesh.dimension());
  Rows matrices = random_tensors(mesh, random);
  if (shape == detail::TensorShape::full) {
    return {matrices, field_of_rows(matrices)};
  }
  Rows diagonals;
  for (Vector& matrix : matrices) {
    Vector& diagonal = diagonals.emplace_back();
    for (std::size_t i = 0; i < (shape == detail::TensorShape::scalar ? 1 : dim); ++i) {
      diagonal.push_back(matrix[i * dim + i]);
    }
    for (std::size_t k = 0; k < matrix.size(); ++k) {
      matrix[k] = k / dim == k % dim ? diagonal[k / dim % diagonal.size()] : 0;
    }
  }
  return {matrices, field_of_rows(diagonals)};
}

/// Dirichlet everywhere, or with fluxes on xmax and Robin conditions on ymin.
std::vector<ReferenceCondition> set_random_conditions(Problem& problem, const HostMesh& host,
                                                      bool mixed, std::mt19937& random) {
  std::vector<ReferenceCondition> conditions;
  Vector values;
  Vector coefficients;
  for (const Vector& x : host.face_centroids) {
    Condition::Kind kind = Condition::Kind::dirichlet;
    if (mixed && x[0] > 1 - 1e-9) {
      kind = Condition::Kind::flux;
    } else if (mixed && x.size() > 1 && x[1] < 1e-9) {
      kind = Condition::Kind::robin;
    }
    conditions.push_back({kind, values.emplace_back(draw(random)),
                          coefficients.emplace_back(1 + 50 * draw(random))});
  }
  problem.boundary["default"] = dirichlet(field_of(values));
  if (mixed) {
    problem.boundary["xmax"] = flux(field_of(values));
  }
  if (mixed && problem.mesh.dimension() > 1) {
    problem.boundary["ymin"] = robin(field_of(coefficients), field_of(values));
  }
  return conditions;
}

void expect_agreement(const Mesh& mesh, const SchemeOptions& scheme, detail::TensorShape shape,
                      bool mixed, unsigned seed) {
  SCOPED_TRACE(testing::Message() << name(scheme.name) << " in " << mesh.dimension() << "D, alpha "
                                  << scheme.alpha << ", shape " << static_cast<int>(shape)
                                  << ", mixed " << mixed << ", seed " << seed);
  std::mt19937 random(seed);
  const HostMesh host(mesh);
  Problem problem(mesh);
  const auto [tensors, diffusion] = tensors_of_shape(mesh, shape, random);
  problem.diffusion = diffusion;
  Vector source(mesh.cell_count());
  std::generate(source.begin(), source.end(), [&] { return 100 * draw(random); });
  problem.source = field_of(source);
  const auto conditions = set_random_conditions(problem, host, mixed, random);
  const ReferenceSolution expected = scheme.name == Scheme::mpfa
                                         ? solve_mpfa_plainly(host, tensors, source, conditions)
                                         : solve_plainly(host, scheme, tensors, source, conditions);

  Options options = exact_options();
  options.scheme = scheme;
  for (const auto& tuning : {detail::AssemblyTuning{1, true},
                             detail::AssemblyTuning{detail::Interleaving::warp_stride, false}}) {
    detail::Driver driver({}, options, std::make_shared<detail::Decomposition>(), tuning);
    const Solution& solution = driver.solve(problem, {});
    EXPECT_LT(distance(values_of(solution.values), expected.values), 1e-9);
    EXPECT_LT(distance(values_of(solution.fluxes), expected.fluxes),
              1e-9 * largest(expected.fluxes));
    const Rows gradients = rows_of(solution.gradients);
    const Vector outflows = cell_outflows(mesh, solution);
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      ASSERT_LT(distance(gradients[cell], expected.gradients[cell]), 1e-8);
      ASSERT_NEAR(outflows[cell], host.volumes[cell] * source[cell],
                  1e-9 * largest(expected.fluxes));
    }
  }
}

void expect_agreement(const Mesh& mesh, const SchemeOptions& scheme, unsigned seed) {
  expect_agreement(mesh, scheme, detail::TensorShape::full, false, seed);
  expect_agreement(mesh, scheme, detail::TensorShape::full, true, seed + 1);
  expect_agreement(mesh, scheme, detail::TensorShape::diagonal, true, seed + 2);
  expect_agreement(mesh, scheme, detail::TensorShape::scalar, true, seed + 3);
}

TEST(AgreesWithSerialVersion, OnBoxesOfEveryDimension) {
  std::mt19937 random(1);
  for (const std::vector<Index>& cells : std::vector<std::vector<Index>>{
           {7}, {1, 1}, {7, 6}, {5, 4, 2}, {3, 1, 2, 2}, {2, 2, 1, 2, 1}}) {
    const Mesh mesh = make_box(random_box(cells, random));
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
      expect_agreement(mesh, {scheme}, 10);
    }
  }
  for (int dim = 6; dim <= max_dimension; ++dim) {
    std::vector<Index> cells(dim, 1);
    cells.front() = cells.back() = 2;
    expect_agreement(make_box(random_box(cells, random)), {Scheme::egh_normal},
                     detail::TensorShape::full, dim == 7, dim);
  }
}

TEST(AgreesWithSerialVersion, ForMpfa) {
  std::mt19937 random(4);
  for (const std::vector<Index>& cells :
       std::vector<std::vector<Index>>{{1, 1}, {7, 6}, {3, 2, 2}}) {
    expect_agreement(make_box(random_box(cells, random)), {Scheme::mpfa}, 60);
  }
}

// A CPU takes the inner cells of a line several at a time.
TEST(AgreesWithSerialVersion, OnBoxesWithLongLines) {
  std::mt19937 random(3);
  for (const std::vector<Index>& cells :
       std::vector<std::vector<Index>>{{13, 5}, {6, 3, 2}, {6, 2, 1, 2}, {6, 1, 2, 1, 1, 2}}) {
    expect_agreement(make_box(random_box(cells, random)), {Scheme::egh_normal}, 20);
  }
}

TEST(AgreesWithSerialVersion, OnDelaunayTrianglesInAnyOrder) {
  for (unsigned seed = 1; seed <= 2; ++seed) {
    const Mesh mesh = make_mesh(renumbered(delaunay_triangles(4, seed), seed));
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
      expect_agreement(mesh, {scheme}, 10 * seed);
    }
  }
}

TEST(AgreesWithSerialVersion, WithOtherAlphas) {
  std::mt19937 random(2);
  const Mesh mesh = make_box(random_box({5, 4}, random));
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
    expect_agreement(mesh, {scheme, 0.6}, 30);
  }
}

TEST(AgreesWithSerialVersion, OnMeshesThatAreNotAdmissible) {
  for (const Connectivity& cells : {distorted_quadrilaterals(4, 1), hanging_nodes(3),
                                    tetrahedra(2, 1, 0.2), distorted_hexahedra(2, 1)}) {
    expect_agreement(make_mesh(renumbered(cells, 5)), {Scheme::hybrid}, 40);
  }
}

TEST(AgreesWithSerialVersion, WithFactoredMatricesIn3D) {
  // Points off the centres keep the inner cells from counting as prisms, which are not factored.
  Connectivity cells = distorted_hexahedra(4, 0, 0);
  for (const Vector& x : HostMesh(make_mesh(cells)).centroids) {
    cells.cell_points.push_back({x[0] + 0.03, x[1] - 0.05, x[2] + 0.02});
  }
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal}) {
    expect_agreement(make_mesh(cells), {scheme}, 70);
  }
}

TEST(AgreesWithSerialVersion, WithExactBoundaryFlux) {
  // Moving all the points of a box by one vector keeps it admissible, but off centre.
  Connectivity cells = distorted_quadrilaterals(4, 0, 0);
  for (const Vector& x : HostMesh(make_mesh(cells)).centroids) {
    cells.cell_points.push_back({x[0] + 0.03, x[1] - 0.05, 0});
  }
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal}) {
    expect_agreement(make_mesh(cells), {scheme, 1, true}, 50);
  }
}

} // namespace
} // namespace anisoflux::test
