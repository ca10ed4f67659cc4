#include "tests/schemes/reference_scheme.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::test {
namespace {

Vector scaled_sum(double a, const Vector& x, double b, const Vector& y) {
  Vector result(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    result[i] = a * x[i] + b * y[i];
  }
  return result;
}

struct PlainFace {
  Index number = 0;
  /// The unknown beyond it.
  std::size_t beyond = 0;
  double area = 0;
  Vector normal, reach;
  double distance = 0;
  double conduction = 0;
  /// The harmonic weight of the conduction.
  double weight = 0;
  /// The gradient's coefficients of the difference across it, times the cell's measure.
  Vector trial, test;
};

struct PlainScheme {
  const HostMesh& mesh;
  SchemeOptions options;
  const Rows& tensors;
  Vector least{};

  bool is(Scheme scheme) const { return options.name == scheme; }
  const Vector& point(Index cell) const {
    return (is(Scheme::hybrid) ? mesh.centroids : mesh.points)[cell];
  }
  double conduction(Index cell, const Vector& normal) const {
    return is(Scheme::egh) ? options.alpha * least[cell]
                           : dot(normal, times(tensors[cell], normal));
  }

  PlainFace face_of(Index cell, Index number) const {
    const bool is_first = mesh.first[number] == cell;
    const Index other = is_first ? mesh.second[number] : mesh.first[number];
    const bool is_own = other == no_cell || is(Scheme::hybrid);
    PlainFace face;
    face.number = number;
    face.beyond = is_own ? mesh.volumes.size() + number : other;
    face.area = mesh.areas[number];
    face.normal = scaled_sum(is_first ? 1 : -1, mesh.normals[number], 0, mesh.normals[number]);
    face.reach = scaled_sum(1, mesh.face_centroids[number], -1, point(cell));
    face.distance = dot(face.reach, face.normal);
    face.conduction = conduction(cell, face.normal);
    double far =
        is_own ? 0 : dot(scaled_sum(1, point(other), -1, mesh.face_centroids[number]), face.normal);
    const double total = face.distance + far;
    if (!is_own && std::min(face.distance, far) <= 0) {
      face.distance = far = total / 2;
    }
    const double beyond = is_own ? 1 : conduction(other, face.normal);
    face.weight = beyond / (beyond * face.distance + face.conduction * far);
    const double slope = is(Scheme::egh) ? 1 / total : face.weight;
    const Vector flat = scaled_sum(face.area, face.normal, 0, face.normal);
    face.trial =
        is(Scheme::hybrid) ? flat : scaled_sum(face.area * slope, face.reach, 0, face.reach);
    face.test = options.exact_boundary_flux && other == no_cell ? flat : face.trial;
    return face;
  }

  std::vector<PlainFace> faces_of(Index cell) const {
    std::vector<PlainFace> faces;
    for (const Index number : mesh.faces_of[cell]) {
      faces.push_back(face_of(cell, number));
    }
    return faces;
  }

  /// The cell's a(u, v) when u differs by 1 across face b only, and v across face a only.
  double form(Index cell, const std::vector<PlainFace>& faces, std::size_t a, std::size_t b) const {
    const double volume = mesh.volumes[cell];
    const Vector u = scaled_sum(1 / volume, faces[b].trial, 0, faces[b].trial);
    const Vector v = scaled_sum(1 / volume, faces[a].test, 0, faces[a].test);
    double energy = volume * dot(v, times(tensors[cell], u));
    if (is(Scheme::egh)) {
      const PlainFace& face = faces[a];
      const double share = face.beyond < mesh.volumes.size() ? 0.5 : 1;
      return energy - volume * face.conduction * dot(u, v) +
             (a == b ? share * face.area * face.conduction * face.weight : 0);
    }
    for (std::size_t c = 0; c < faces.size(); ++c) {
      const PlainFace& face = faces[c];
      const auto defect = [&](bool differs, const Vector& gradient) {
        return is(Scheme::hybrid) ? ((differs ? 1 : 0) - dot(gradient, face.reach)) / face.distance
                                  : (differs ? face.weight : 0) - dot(gradient, face.normal);
      };
      energy += options.alpha * face.area * face.distance * face.conduction * defect(c == b, u) *
                defect(c == a, v);
    }
    return energy;
  }
};

void impose_conditions(const HostMesh& mesh, const std::vector<ReferenceCondition>& conditions,
                       Rows& matrix, Vector& rhs) {
  for (std::size_t face = 0; face < mesh.areas.size(); ++face) {
    const std::size_t row = mesh.volumes.size() + face;
    const ReferenceCondition& condition = conditions[face];
    if (mesh.second[face] != no_cell) {
      matrix[row][row] += matrix[row][row] == 0 ? 1 : 0; // unused by the cell-centred schemes
    } else if (condition.kind == Condition::Kind::dirichlet) {
      matrix[row].assign(rhs.size(), 0);
      matrix[row][row] = 1;
      rhs[row] = condition.value;
    } else if (condition.kind == Condition::Kind::robin) {
      matrix[row][row] += mesh.areas[face] * condition.coefficient;
      rhs[row] = mesh.areas[face] * condition.coefficient * condition.value;
    } else {
      rhs[row] = -mesh.areas[face] * condition.value;
    }
  }
}

} // namespace

Vector solve_dense(Rows a, Vector b) {
  const std::size_t n = b.size();
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = k + 1; i < n; ++i) {
      const double factor = a[i][k] / a[k][k];
      for (std::size_t j = k; j < n && factor != 0; ++j) {
        a[i][j] -= factor * a[k][j];
      }
      b[i] -= factor * b[k];
    }
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t j = k + 1; j < n; ++j) {
      b[k] -= a[k][j] * b[j];
    }
    b[k] /= a[k][k];
  }
  return b;
}

double least_eigenvalue(const Vector& tensor) {
  const auto dim = static_cast<std::size_t>(std::lround(std::sqrt(tensor.size())));
  Rows matrix(dim);
  for (std::size_t k = 0; k < tensor.size(); ++k) {
    matrix[k / dim].push_back(tensor[k]);
  }
  // The greatest shift that leaves all pivots positive.
  double low = 0;
  double high = tensor[0];
  for (int halving = 0; halving < 55; ++halving) {
    const double shift = (low + high) / 2;
    Rows a = matrix;
    bool definite = true;
    for (std::size_t k = 0; k < dim; ++k) {
      definite = definite && a[k][k] > shift;
      for (std::size_t i = k + 1; i < dim; ++i) {
        for (std::size_t j = k + 1; j < dim; ++j) {
          a[i][j] -= a[i][k] * a[k][j] / (a[k][k] - shift);
        }
      }
    }
    (definite ? low : high) = shift;
  }
  return low;
}

ReferenceSolution solve_plainly(const HostMesh& mesh, const SchemeOptions& options,
                                const Rows& tensors, const Vector& source,
                                const std::vector<ReferenceCondition>& conditions) {
  PlainScheme scheme{mesh, options, tensors};
  for (const Vector& tensor : tensors) {
    scheme.least.push_back(scheme.is(Scheme::egh) ? least_eigenvalue(tensor) : 0);
  }
  const auto cells = static_cast<Index>(mesh.volumes.size());
  Vector rhs(cells + mesh.areas.size());
  Rows matrix(rhs.size(), rhs);
  std::vector<Rows> forms(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    const auto faces = scheme.faces_of(cell);
    rhs[cell] = mesh.volumes[cell] * source[cell];
    forms[cell].resize(faces.size());
    for (std::size_t a = 0; a < faces.size(); ++a) {
      for (std::size_t b = 0; b < faces.size(); ++b) {
        const double entry = forms[cell][a].emplace_back(scheme.form(cell, faces, a, b));
        matrix[cell][cell] += entry;
        matrix[cell][faces[b].beyond] -= entry;
        matrix[faces[a].beyond][cell] -= entry;
        matrix[faces[a].beyond][faces[b].beyond] += entry;
      }
    }
  }
  impose_conditions(mesh, conditions, matrix, rhs);
  const Vector x = solve_dense(matrix, rhs);

  ReferenceSolution solution{{x.begin(), x.begin() + cells}, {}, Vector(mesh.areas.size())};
  for (Index cell = 0; cell < cells; ++cell) {
    const auto faces = scheme.faces_of(cell);
    Vector differences;
    Vector gradient(mesh.points[0].size());
    for (const PlainFace& face : faces) {
      differences.push_back(x[face.beyond] - x[cell]);
      gradient = scaled_sum(1, gradient, differences.back() / mesh.volumes[cell], face.trial);
    }
    solution.gradients.push_back(gradient);
    for (std::size_t a = 0; a < faces.size(); ++a) {
      const bool is_first = mesh.first[faces[a].number] == cell;
      if (is_first || !scheme.is(Scheme::hybrid)) {
        solution.fluxes[faces[a].number] += (is_first ? -1 : 1) * dot(forms[cell][a], differences);
      }
    }
  }
  return solution;
}

} // namespace anisoflux::test
