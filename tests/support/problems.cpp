#include "tests/support/problems.hpp"

#include "support/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anisoflux::test {

Vector values_of(const Array<const double>& array) { return detail::to_host({}, array); }

std::vector<Index> indices_of(const Array<const Index>& array) {
  return detail::to_host({}, array);
}

Rows rows_of(const Table<const double>& table) {
  const Vector columns = detail::to_host({}, table);
  Rows rows(table.extent(0));
  for (std::size_t k = 0; k < columns.size(); ++k) {
    rows[k % rows.size()].push_back(columns[k]);
  }
  return rows;
}

Field field_of(const Vector& values) {
  return detail::to_device({}, "anisoflux::test::field", values);
}

Field field_of_rows(const Rows& rows) {
  Vector columns;
  for (std::size_t column = 0; column < rows[0].size(); ++column) {
    for (const Vector& row : rows) {
      columns.push_back(row[column]);
    }
  }
  return detail::to_device({}, "anisoflux::test::field", columns, static_cast<int>(rows[0].size()));
}

Field sample(const Table<const double>& points, const ScalarFunction& function) {
  return sample_rows(points, [&](const Vector& x) { return Vector{function(x)}; });
}

Field sample_rows(const Table<const double>& points, const VectorFunction& function) {
  Rows rows = rows_of(points);
  std::transform(rows.begin(), rows.end(), rows.begin(), function);
  return field_of_rows(rows);
}

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Vector times(const Vector& matrix, const Vector& x) {
  Vector product(x.size());
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    product[k / x.size()] += matrix[k] * x[k % x.size()];
  }
  return product;
}

double largest(const Vector& values) { return distance(values, Vector(values.size())); }

double distance(const Vector& a, const Vector& b) {
  double greatest = a.size() == b.size() ? 0 : detail::infinity;
  for (std::size_t k = 0; k < std::min(a.size(), b.size()); ++k) {
    greatest =
        std::isnan(a[k] - b[k]) ? detail::infinity : std::max(greatest, std::abs(a[k] - b[k]));
  }
  return greatest;
}

double draw(std::mt19937& random) { return static_cast<double>(random()) / 4294967296.0; }

Vector random_tensor(int dimension, std::mt19937& random, double anisotropy) {
  const auto dim = static_cast<std::size_t>(dimension);
  Vector tensor(dim * dim);
  for (std::size_t term = 0; term < dim; ++term) {
    Vector direction(dim);
    std::generate(direction.begin(), direction.end(), [&] { return draw(random) - 0.5; });
    const double strength = (term == 0 ? anisotropy - 1 : 1) / dot(direction, direction);
    for (std::size_t k = 0; k < tensor.size(); ++k) {
      tensor[k] += strength * (direction[k / dim] * direction[k % dim]);
    }
    tensor[term * dim + term] += 1;
  }
  return tensor;
}

Rows random_tensors(const Mesh& mesh, std::mt19937& random, double contrast) {
  Rows tensors(mesh.cell_count());
  for (Vector& tensor : tensors) {
    tensor = random_tensor(mesh.dimension(), random);
    const double factor = std::pow(contrast, draw(random));
    for (double& entry : tensor) {
      entry *= factor;
    }
  }
  return tensors;
}

Box random_box(const std::vector<Index>& cells, std::mt19937& random) {
  Box box{};
  for (const Index count : cells) {
    Vector& axis = box.coordinates.emplace_back(1, 0.0);
    for (Index k = 1; k <= count; ++k) {
      axis.push_back((k + (k < count ? 0.6 * draw(random) - 0.3 : 0)) / count);
    }
  }
  return box;
}

Options exact_options(Scheme scheme) {
  Options options;
  options.scheme.name = scheme;
  options.solver.tolerance = 1e-12;
  return options;
}

HostMesh::HostMesh(const Mesh& mesh)
    : volumes(values_of(mesh.arrays().cell_measures)),
      areas(values_of(mesh.arrays().face_measures)), points(rows_of(mesh.arrays().cell_points)),
      centroids(rows_of(mesh.arrays().cell_centroids)),
      normals(rows_of(mesh.arrays().face_normals)),
      face_centroids(rows_of(mesh.arrays().face_centroids)),
      first(detail::to_host({}, mesh.arrays().face_cells)),
      second(first.begin() + mesh.face_count(), first.end()),
      boundary_faces(indices_of(mesh.boundary_faces())), faces_of(mesh.cell_count()) {
  first.resize(mesh.face_count());
  for (Index face = 0; face < mesh.face_count(); ++face) {
    faces_of[first[face]].push_back(face);
    if (second[face] != no_cell) {
      faces_of[second[face]].push_back(face);
    }
  }
}

Vector cell_outflows(const Mesh& mesh, const Solution& solution) {
  const HostMesh host(mesh);
  const Vector fluxes = values_of(solution.fluxes);
  Vector outflows(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index face : host.faces_of[cell]) {
      outflows[cell] += host.first[face] == cell ? fluxes[face] : -fluxes[face];
    }
  }
  return outflows;
}

double l2_error(const Problem& problem, const Options& options, const Solution& solution,
                const ScalarFunction& exact) {
  const Rows points = rows_of(choose_scheme(problem, options.scheme).cell_points);
  const Vector volumes = values_of(problem.mesh.arrays().cell_measures);
  const Vector values = values_of(solution.values);
  double error = 0;
  double norm = 0;
  for (std::size_t cell = 0; cell < points.size(); ++cell) {
    const double u = exact(points[cell]);
    error += volumes[cell] * (values[cell] - u) * (values[cell] - u);
    norm += volumes[cell] * u * u;
  }
  return std::sqrt(error / norm);
}

void set_dirichlet(Problem& problem, const Options& options, const ScalarFunction& u) {
  problem.boundary["default"] =
      dirichlet(sample(choose_scheme(problem, options.scheme).boundary_points, u));
}

Rows dense(const SparseMatrix& matrix) {
  const auto offsets = indices_of(matrix.offsets);
  const auto columns = indices_of(matrix.columns);
  const Vector values = values_of(matrix.values);
  Rows rows(matrix.rows(), Vector(matrix.rows()));
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index entry = offsets[row]; entry < offsets[row + 1]; ++entry) {
      rows[row][columns[entry]] += values[entry];
    }
  }
  return rows;
}

} // namespace anisoflux::test
