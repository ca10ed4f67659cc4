#pragma once

// Problems from functions of position, and their solutions on the host.

#include <anisoflux/solver.hpp>

#include <functional>
#include <random>
#include <vector>

namespace anisoflux::test {

using Vector = std::vector<double>;
using Rows = std::vector<Vector>;
using ScalarFunction = std::function<double(const Vector& x)>;
using VectorFunction = std::function<Vector(const Vector& x)>;

Vector values_of(const Array<const double>& array);
std::vector<Index> indices_of(const Array<const Index>& array);
Rows rows_of(const Table<const double>& table);
Field field_of(const Vector& values);
Field field_of_rows(const Rows& rows);
Field sample(const Table<const double>& points, const ScalarFunction& function);
Field sample_rows(const Table<const double>& points, const VectorFunction& function);

double dot(const Vector& a, const Vector& b);
/// `matrix` is square, by rows.
Vector times(const Vector& matrix, const Vector& x);
double largest(const Vector& values);
double distance(const Vector& a, const Vector& b);

/// In [0, 1), the same on every platform.
double draw(std::mt19937& random);
/// By rows, with eigenvalues from 1 up to about `anisotropy`.
Vector random_tensor(int dimension, std::mt19937& random, double anisotropy = 10);
/// One of those for each cell, times a factor between 1 and `contrast`.
Rows random_tensors(const Mesh& mesh, std::mt19937& random, double contrast = 100);
Box random_box(const std::vector<Index>& cells, std::mt19937& random);

/// With a tolerance near rounding.
Options exact_options(Scheme scheme = Scheme::automatic);

/// A mesh's arrays on the host.
struct HostMesh {
  explicit HostMesh(const Mesh& mesh);

  Vector volumes, areas;
  Rows points, centroids, normals, face_centroids;
  std::vector<Index> first, second, boundary_faces;
  std::vector<std::vector<Index>> faces_of;
};

/// What leaves each cell through its faces.
Vector cell_outflows(const Mesh& mesh, const Solution& solution);

/// Relative, in the norm weighted by the cells' measures, at the scheme's own points.
double l2_error(const Problem& problem, const Options& options, const Solution& solution,
                const ScalarFunction& exact);

/// Sets the default condition to the function's values.
void set_dirichlet(Problem& problem, const Options& options, const ScalarFunction& u);

Rows dense(const SparseMatrix& matrix);

} // namespace anisoflux::test
