#include "tests/schemes/reference_scheme.hpp"

#include <algorithm>

namespace anisoflux::test {
namespace {

/// One corner of a cell of a box.
struct PlainCorner {
  std::size_t cell;
  std::vector<Index> faces;
  std::vector<std::size_t> unknowns;
  /// The reciprocal of the signed distance to each face.
  Vector slopes;
};

Index farthest_face(const HostMesh& mesh, std::size_t cell, std::size_t axis, double sign) {
  return *std::max_element(
      mesh.faces_of[cell].begin(), mesh.faces_of[cell].end(), [&](Index a, Index b) {
        return sign * mesh.face_centroids[a][axis] < sign * mesh.face_centroids[b][axis];
      });
}

std::vector<PlainCorner> plain_corners(const HostMesh& mesh, std::size_t dim) {
  const std::size_t cells = mesh.volumes.size();
  const std::size_t count = 1U << dim;
  std::vector<PlainCorner> corners;
  for (std::size_t k = 0; k < cells * count; ++k) {
    PlainCorner corner{k / count, {}, {}, {}};
    for (std::size_t i = 0; i < dim; ++i) {
      const Index face = farthest_face(mesh, corner.cell, i, (k >> i) % 2 == 1 ? 1 : -1);
      std::size_t subface = face;
      for (std::size_t j = 0; j < dim; ++j) {
        subface = j == i ? subface : 2 * subface + (k >> j) % 2;
      }
      corner.faces.push_back(face);
      corner.unknowns.push_back(cells + subface);
      corner.slopes.push_back(1 / (mesh.face_centroids[face][i] - mesh.points[corner.cell][i]));
    }
    corners.push_back(corner);
  }
  return corners;
}

} // namespace

ReferenceSolution solve_mpfa_plainly(const HostMesh& mesh, const Rows& tensors,
                                     const Vector& source,
                                     const std::vector<ReferenceCondition>& conditions) {
  const std::size_t dim = mesh.points[0].size();
  const std::size_t cells = mesh.volumes.size();
  const std::size_t subfaces = 1U << (dim - 1);
  const double part = 1.0 / static_cast<double>(subfaces);
  const auto corners = plain_corners(mesh, dim);
  const auto coupling = [&](const PlainCorner& c, std::size_t i, std::size_t j) {
    return part / 2 * mesh.volumes[c.cell] * tensors[c.cell][i * dim + j] * c.slopes[i] *
           c.slopes[j];
  };

  Vector rhs(cells + subfaces * mesh.areas.size());
  Rows matrix(rhs.size(), rhs);
  for (const PlainCorner& c : corners) {
    rhs[c.cell] = mesh.volumes[c.cell] * source[c.cell];
    for (std::size_t i = 0; i < dim; ++i) {
      for (std::size_t j = 0; j < dim; ++j) {
        matrix[c.cell][c.cell] += coupling(c, i, j);
        matrix[c.cell][c.unknowns[j]] -= coupling(c, i, j);
        matrix[c.unknowns[i]][c.cell] -= coupling(c, i, j);
        matrix[c.unknowns[i]][c.unknowns[j]] += coupling(c, i, j);
      }
    }
  }
  for (const Index face : mesh.boundary_faces) {
    const auto [kind, value, coefficient] = conditions[face];
    const double area = part * mesh.areas[face];
    for (std::size_t row = cells + subfaces * face; row < cells + subfaces * (face + 1); ++row) {
      if (kind == Condition::Kind::dirichlet) {
        matrix[row] = Vector(rhs.size());
        matrix[row][row] = 1;
        rhs[row] = value;
      } else if (kind == Condition::Kind::robin) {
        matrix[row][row] += area * coefficient;
        rhs[row] = area * coefficient * value;
      } else {
        rhs[row] = -area * value;
      }
    }
  }
  const Vector x = solve_dense(matrix, rhs);

  ReferenceSolution solution{x, Rows(cells, Vector(dim)), Vector(mesh.areas.size())};
  solution.values.resize(cells);
  for (const PlainCorner& c : corners) {
    for (std::size_t j = 0; j < dim; ++j) {
      const double difference = x[c.unknowns[j]] - x[c.cell];
      solution.gradients[c.cell][j] += part / 2 * c.slopes[j] * difference;
      for (std::size_t i = 0; i < dim; ++i) {
        if (mesh.first[c.faces[i]] == static_cast<Index>(c.cell)) {
          solution.fluxes[c.faces[i]] -= coupling(c, i, j) * difference;
        }
      }
    }
  }
  return solution;
}

} // namespace anisoflux::test
