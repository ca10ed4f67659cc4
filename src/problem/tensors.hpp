#pragma once

#include "support/kernels.hpp"

#include <utility>

namespace anisoflux::detail {

/// As declared by the caller. It decides the stencil, whatever the values are.
enum class TensorShape { scalar, diagonal, full };

KOKKOS_INLINE_FUNCTION constexpr int stored_components(TensorShape shape, int dim) {
  if (shape == TensorShape::full) {
    return dim * (dim + 1) / 2;
  }
  return shape == TensorShape::diagonal ? dim : 1;
}

/// The place of (i, j) in an upper triangle stored by rows.
KOKKOS_INLINE_FUNCTION constexpr int packed(int i, int j, int dim) {
  return min(i, j) * (2 * dim - min(i, j) - 1) / 2 + max(i, j);
}

/// A zero on the diagonal is stored as this share of the trace. That keeps harmonic means defined,
/// and is lost in rounding wherever anything else conducts.
inline constexpr double zero_axis_share = 1e-22;

/// Symmetric positive definite or zero: a row for each cell, or one row for all.
struct Tensors {
  Table<double> values;
  TensorShape shape = TensorShape::scalar;
  /// 0 if one row serves all cells, else 1.
  Index step = 0;
  /// Whether some tensor was given as zero along some axes only.
  bool has_zero_axes = false;
  /// The diffusivity, too small to matter, that is stored for the cells that take part without
  /// having one. 0 if there are none.
  double stand_in = 0;

  KOKKOS_FUNCTION bool is_zero(Index cell) const { return values(cell * step, 0) == 0; }
  /// Whether the cell was given a diffusion.
  KOKKOS_FUNCTION bool diffuses(Index cell) const {
    return !is_zero(cell) && values(cell * step, 0) != stand_in;
  }

  KOKKOS_FORCEINLINE_FUNCTION const double& diagonal(Index cell, int i, int dim) const {
    const int unpacked = shape == TensorShape::diagonal ? i : 0;
    return values(cell * step, shape == TensorShape::full ? packed(i, i, dim) : unpacked);
  }

  /// For the full shape only.
  KOKKOS_FORCEINLINE_FUNCTION const double& entry(Index cell, int i, int j, int dim) const {
    return values(cell * step, packed(i, j, dim));
  }

  KOKKOS_FORCEINLINE_FUNCTION double operator()(Index cell, int i, int j, int dim) const {
    if (i == j) {
      return diagonal(cell, i, dim);
    }
    return shape == TensorShape::full ? entry(cell, i, j, dim) : 0;
  }

  KOKKOS_FUNCTION double trace(Index cell, int dim) const {
    double total = 0;
    for (int i = 0; i < dim; ++i) {
      total += diagonal(cell, i, dim);
    }
    return total;
  }

  /// Whether anything diffuses between a cell and one of its faces.
  template <class Normals>
  KOKKOS_FUNCTION bool conducts(Index cell, const Normals& normals, Index face, int dim) const {
    return !is_zero(cell) && (!has_zero_axes || along(cell, normals, face, dim) >
                                                    2 * zero_axis_share * trace(cell, dim));
  }

  /// Component i of Λ times the cell's row of `vectors`.
  KOKKOS_FUNCTION double times(Index cell, int i, const Table<const double>& vectors) const {
    double result = 0;
    for (int j = 0; j < vectors.extent_int(1); ++j) {
      result += (*this)(cell, i, j, vectors.extent_int(1)) * vectors(cell, j);
    }
    return result;
  }

  /// n·Λn for the normal of a face.
  template <class Normals>
  KOKKOS_FORCEINLINE_FUNCTION double along(Index cell, const Normals& normals, Index face,
                                           int dim) const {
    double result = 0;
    for (int i = 0; i < dim; ++i) {
      double row = diagonal(cell, i, dim) * normals(face, i);
      for (int j = i + 1; j < dim && shape == TensorShape::full; ++j) {
        row += 2 * entry(cell, i, j, dim) * normals(face, j);
      }
      result += row * normals(face, i);
    }
    return result;
  }
};

/// Tensors are `mild` if no ratio of eigenvalues is above a limit. Otherwise they are `aligned` if
/// those above it have their principal axes along the coordinate axes, and `oblique` if not.
enum class Anisotropy { mild, aligned, oblique };

Anisotropy classify_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension,
                               double limit);

/// The least and the greatest trace of the tensors that are not zero.
std::pair<double, double> range_of_traces(const ExecutionSpace& space, const Tensors& tensors,
                                          int dimension);

/// The greatest ratio of eigenvalues in any one tensor.
double greatest_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension);

/// The geometric mean of that ratio over a sample of the tensors.
double typical_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension);

} // namespace anisoflux::detail
