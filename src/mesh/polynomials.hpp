#pragma once

// Orthonormal bases of polynomials on cells and faces.

#include "mesh/quadrature.hpp"

namespace anisoflux::detail {

/// The dimension of the polynomials up to a degree, in so many variables.
KOKKOS_INLINE_FUNCTION constexpr int polynomial_count(int variables, int degree) {
  int count = 1;
  for (int k = 1; k <= variables; ++k) {
    count = count * (degree + k) / k;
  }
  return count;
}

/// The place of (i, j), j ≤ i, in a lower triangle stored by rows.
KOKKOS_INLINE_FUNCTION constexpr int triangular(int i, int j) { return i * (i + 1) / 2 + j; }

/// Replaces the lower triangle of a Gram matrix by the inverse of its Cholesky factor, whose rows
/// are what Gram and Schmidt's process makes of the functions.
KOKKOS_INLINE_FUNCTION void orthonormalise(double* lower, int size) {
  for (int i = 0; i < size; ++i) {
    double* const row = lower + triangular(i, 0);
    double rest = row[i];
    for (int j = i - 1; j >= 0; --j) {
      double overlap = 0;
      for (int k = 0; k <= j; ++k) {
        overlap += lower[triangular(j, k)] * row[k];
      }
      row[j] = overlap;
      rest -= overlap * overlap;
    }
    const double scale = 1 / math::sqrt(max(rest, epsilon * row[i]));
    for (int k = 0; k < i; ++k) {
      double factor = 0;
      for (int j = k; j < i; ++j) {
        factor -= row[j] * lower[triangular(j, k)];
      }
      row[k] = scale * factor;
    }
    row[i] = scale;
  }
}

/// The polynomials of degree 2 or 3 on a cell or face with V dimensions. They are sorted by degree,
/// the first is 1, and the mean of φ_i φ_j is δ_ij. So the first coefficient of a function is its
/// mean. They are built from monomials along axes in which the item is round, which keeps a thin
/// item's well conditioned.
template <int V, int Degree> struct Basis {
  static constexpr int size = polynomial_count(V, Degree);
  /// The numbers in a stored basis.
  static constexpr int columns = 3 * V + triangular(size, 0);

  Vec3 axes[V];
  /// Row i holds φ_i in terms of the monomials.
  double factors[triangular(size, 0)];

  KOKKOS_FUNCTION static constexpr int degree_of(int i) {
    return i == 0 ? 0 : i <= V ? 1 : i < polynomial_count(V, 2) ? 2 : 3;
  }

  KOKKOS_FORCEINLINE_FUNCTION void monomials(const Vec3& arm, double* values) const {
    values[0] = 1;
    for (int i = 0; i < V; ++i) {
      values[1 + i] = dot(axes[i], arm);
    }
    int square = 1 + V;
    int cube = polynomial_count(V, 2);
    for (int i = 1; i <= V; ++i) {
      for (int j = i; j <= V; ++j, ++square) {
        values[square] = values[i] * values[j];
        for (int k = j; k <= V && Degree == 3; ++k) {
          values[cube++] = values[square] * values[k];
        }
      }
    }
  }

  /// Turns anything linear in the first `count` monomials, such as their values or their means with
  /// a function, into the same for the basis.
  KOKKOS_FORCEINLINE_FUNCTION void combine(double* values, int count = size) const {
    for (int i = count - 1; i > 0; --i) {
      double total = 0;
      for (int j = 0; j <= i; ++j) {
        total += factors[triangular(i, j)] * values[j];
      }
      values[i] = total;
    }
  }

  /// `values` has room for all, and receives the first `count`.
  KOKKOS_FORCEINLINE_FUNCTION void evaluate(const Vec3& arm, double* values,
                                            int count = size) const {
    monomials(arm, values);
    combine(values, count);
  }

  KOKKOS_FUNCTION void store(const Table<double>& table, Index row) const {
    for (int k = 0; k < columns; ++k) {
      table(row, k) = k < 3 * V ? axes[k / 3][k % 3] : factors[k - 3 * V];
    }
  }

  /// Enough for the monomials.
  KOKKOS_FUNCTION void load_axes(const Table<const double>& table, Index row) {
    for (int i = 0; i < V; ++i) {
      axes[i] = {table(row, 3 * i), table(row, 3 * i + 1), table(row, 3 * i + 2)};
    }
  }

  KOKKOS_FUNCTION void load(const Table<const double>& table, Index row) {
    load_axes(table, row);
    for (int k = 3 * V; k < columns; ++k) {
      factors[k - 3 * V] = table(row, k);
    }
  }
};

template <int D> using CellBasis = Basis<D, 3>;
template <int D> using FaceBasis = Basis<D - 1, 2>;

/// The basis of every cell and face of a mesh. A face's does not depend on the sign of its normal,
/// so all ranks that hold the face agree on it.
struct Bases {
  Quadrature quadrature;
  Table<const double> of_cells;
  Table<const double> of_faces;

  Bases(const ExecutionSpace& space, const Mesh& mesh);
};

} // namespace anisoflux::detail
