#include "problem/fit_axes.hpp"

#include "problem/spectrum.hpp"

namespace anisoflux::detail {
namespace {

template <int D> struct AxisFit {
  static constexpr int components = D * (D + 1) / 2;
  /// The monomials of the fit. It passes through the cell's own value, so it has no constant.
  static constexpr int terms = polynomial_count(D, 2) - 1;
  /// The cells of a fit. With fewer, a jump could pass for a curve.
  static constexpr int most_cells = 3 * terms + 1;
  static constexpr int least_cells = 2 * terms;
  /// The squares that a fit may leave, as a share of the variation. The loose limit lets it come
  /// near the points round which field lines close. The strict one, which no jump meets, holds
  /// where two neighbours have the same tensor, as they do within a uniform material.
  static constexpr double loose_misfit = 0.1;
  static constexpr double strict_misfit = 0.01;
  /// The size of a shape below which kinks do no harm: a ratio near 15.
  static constexpr double mild_shape = 2;

  Bases bases;
  Tensors tensors;
  Array<const int> tags;
  /// Each cell's log Λ less its isotropic part, which is left as it is.
  Table<double> shapes;
  /// For each cell and component, the factors of the monomials; all 0 without a fit.
  Table<double> factors;

  KOKKOS_FUNCTION void find_shape(Index cell) const {
    double shape[components] = {};
    if (!tensors.is_zero(cell)) {
      matrix_function<D>([&](int i, int j) { return tensors(cell, i, j, D); },
                         [](double value) { return math::log(value); }, shape);
    }
    double mean = 0;
    for (int i = 0; i < D; ++i) {
      mean += shape[packed(i, i, D)] / D;
    }
    for (int i = 0; i < D; ++i) {
      for (int j = i; j < D; ++j) {
        shapes(cell, packed(i, j, D)) = shape[packed(i, j, D)] - (i == j ? mean : 0);
      }
    }
  }

  /// The Frobenius norm of a cell's shape, less another's if there is one.
  KOKKOS_FUNCTION double norm(Index cell, Index other = no_cell) const {
    double squares = 0;
    for (int k = 0; k < D * D; ++k) {
      const int c = packed(k / D, k % D, D);
      const double entry = shapes(cell, c) - (other == no_cell ? 0 : shapes(other, c));
      squares += entry * entry;
    }
    return math::sqrt(squares);
  }

  /// Neighbours are of one material if they are in one region, and their axes are within about 30°.
  KOKKOS_FUNCTION bool are_alike(Index cell, Index other) const {
    return tags(cell) == tags(other) && norm(cell, other) < 1.1 * norm(cell);
  }

  /// The cell and the nearest ones of its material, with the arms to their centroids.
  KOKKOS_FUNCTION int gather(Index cell, Index* cells, Vec3* arms, bool& has_plateau) const {
    const Geometry& geometry = bases.quadrature.geometry;
    cells[0] = cell;
    int count = 1;
    for (int next = 0; next < count; ++next) {
      for (int a = 0; a < geometry.faces_of(cells[next]) && count < most_cells; ++a) {
        const HalfFace half = geometry.half_face(cells[next], a);
        bool is_new = !half.on_boundary();
        for (int k = 0; k < count; ++k) {
          is_new = is_new && cells[k] != half.neighbour;
        }
        if (is_new && are_alike(cells[next], half.neighbour)) {
          arms[count] = arms[next] + Quadrature::reach(geometry, half) -
                        Quadrature::reach(geometry, geometry.opposite(half));
          has_plateau = has_plateau || norm(cells[next], half.neighbour) < 1e-9;
          cells[count++] = half.neighbour;
        }
      }
    }
    return count;
  }

  /// By weighted least squares. Returns whether the cell has a fit.
  KOKKOS_FUNCTION bool fit(Index cell) const {
    Index cells[most_cells];
    Vec3 arms[most_cells];
    bool has_plateau = false;
    const int count = norm(cell) > mild_shape ? gather(cell, cells, arms, has_plateau) : 0;
    CellBasis<D> basis;
    basis.load(bases.of_cells, cell);
    double gram[triangular(terms, 0)] = {};
    double products[components][terms] = {};
    double variation = 0;
    for (int k = 1; k < count; ++k) {
      double values[CellBasis<D>::size];
      basis.monomials(arms[k], values);
      double square = 0;
      for (int i = 1; i <= D; ++i) {
        square += values[i] * values[i];
      }
      // The monomials' axes make the cell about √12 wide, so a next neighbour counts about 1.
      const double nearness = 24 / (12 + square);
      const double weight = nearness * nearness * nearness;
      for (int i = 0; i < terms; ++i) {
        for (int j = 0; j <= i; ++j) {
          gram[triangular(i, j)] += weight * values[i + 1] * values[j + 1];
        }
      }
      for (int c = 0; c < components; ++c) {
        const double change = shapes(cells[k], c) - shapes(cell, c);
        variation += weight * change * change;
        for (int i = 0; i < terms; ++i) {
          products[c][i] += weight * change * values[i + 1];
        }
      }
    }
    for (int i = 0; i < terms; ++i) {
      gram[triangular(i, i)] += 0.01; // no slope along an axis on which the cells do not spread
    }
    orthonormalise(gram, terms);
    double misfit = variation;
    double found[components][terms] = {};
    for (int c = 0; c < components; ++c) {
      for (int i = 0; i < terms; ++i) {
        double coefficient = 0;
        for (int j = 0; j <= i; ++j) {
          coefficient += gram[triangular(i, j)] * products[c][j];
        }
        misfit -= coefficient * coefficient;
        for (int j = 0; j <= i; ++j) {
          found[c][j] += coefficient * gram[triangular(i, j)];
        }
      }
    }
    const bool is_close = count >= least_cells && variation > epsilon &&
                          misfit < (has_plateau ? strict_misfit : loose_misfit) * variation;
    for (int k = 0; k < components * terms; ++k) {
      factors(cell, k) = is_close ? found[k / terms][k % terms] : 0;
    }
    return is_close;
  }

  /// exp(log Λ + the fit), at the end of an arm from the centroid.
  KOKKOS_FUNCTION void evaluate(Index cell, const Vec3& arm, double* tensor) const {
    CellBasis<D> basis;
    basis.load_axes(bases.of_cells, cell);
    double values[CellBasis<D>::size];
    basis.monomials(arm, values);
    double logarithm[components];
    matrix_function<D>([&](int i, int j) { return tensors(cell, i, j, D); },
                       [](double value) { return math::log(value); }, logarithm);
    double shift = 1; // makes it positive definite, as matrix_function needs
    for (int c = 0; c < components; ++c) {
      for (int i = 0; i < terms; ++i) {
        logarithm[c] += factors(cell, c * terms + i) * values[i + 1];
      }
      shift += math::fabs(logarithm[c]);
    }
    matrix_function<D>(
        [&](int i, int j) { return logarithm[packed(i, j, D)] + (i == j ? shift : 0); },
        [&](double value) { return math::exp(value - shift); }, tensor);
  }
};

template <int D>
void evaluate_axis_fit(const ExecutionSpace& space, const AxisFit<D>& fit,
                       const Table<const double>& points, const Array<const Index>& cells,
                       const Table<double>& values) {
  for_each(
      space, "anisoflux::problem::evaluate_axis_fit", cells.extent_int(0),
      KOKKOS_LAMBDA(Index point) {
        Vec3 arm;
        for (int i = 0; i < D; ++i) {
          arm += axis_vector(i) *
                 (points(point, i) - fit.bases.quadrature.geometry.points(cells(point), i));
        }
        double tensor[AxisFit<D>::components];
        fit.evaluate(cells(point), arm, tensor);
        for (int c = 0; c < AxisFit<D>::components; ++c) {
          values(point, c) = tensor[c];
        }
      });
}

template <int D>
Field fit_axes_in(const ExecutionSpace& space, const Mesh& mesh, const Bases& bases,
                  const Tensors& tensors) {
  const char* const label = "anisoflux::problem::fit_axes";
  const Index cells = mesh.cell_count();
  constexpr int components = AxisFit<D>::components;
  const AxisFit<D> fit{bases, tensors, mesh.cell_tags(),
                       allocate<double>(space, label, cells, components),
                       allocate<double>(space, label, cells, components * AxisFit<D>::terms)};
  for_each(
      space, label, cells, KOKKOS_LAMBDA(Index cell) { fit.find_shape(cell); });
  if (find_first(
          space, label, cells, KOKKOS_LAMBDA(Index cell) { return fit.fit(cell); }) < 0) {
    return {};
  }
  return Field(tensors.values)
      .with_sampler([space, fit](const Table<const double>& points, const Array<const Index>& items,
                                 const Table<double>& values) {
        evaluate_axis_fit<D>(space, fit, points, items, values);
      });
}

} // namespace

Field fit_axes(const ExecutionSpace& space, const Mesh& mesh, const Bases& bases,
               const Tensors& tensors) {
  if (tensors.shape != TensorShape::full || tensors.step == 0) {
    return {};
  }
  return (mesh.dimension() == 2 ? fit_axes_in<2> : fit_axes_in<3>)(space, mesh, bases, tensors);
}

} // namespace anisoflux::detail
