#pragma once

#include "linalg/rows.hpp"

namespace anisoflux::detail {

/// The matrix that iterations multiply by: slices of `slice_rows` rows, each padded to its longest
/// row and stored column after column, so that vector lanes or a warp read consecutive memory.
///
/// It holds row sums in place of the diagonal: (A x)ᵢ = sumᵢ xᵢ + Σ aᵢⱼ (xⱼ − xᵢ). Rounding to
/// single precision then changes each coupling by a part in 10⁷ and leaves constants alone, where
/// a rounded diagonal would swamp the small eigenvalues of a diffusion matrix.
///
/// A slice is banded if its rows all fit the stencil of one of them, as on boxes. It then stores
/// only the columns of its first lane, and needs no gather.
template <class Real> struct SlicedMatrix {
  Index rows = 0;
  Target target = native_target;
  /// For each slice, the sum of the widths of those before it.
  Array<Index> starts;
  /// For each slice, its place in `columns`: it has `width` of them if banded, else one a value.
  Array<Index> column_starts;
  Array<Index> columns;
  Array<Real> values;
  Array<Real> row_sums;
  /// Of a Jacobi step.
  Array<Real> weights;

  /// If this has rows, the arrays above are empty, and products are `exact_scale` times its own,
  /// summed in double precision.
  Rows exact{};
  double exact_scale = 1;
};

/// Lays out the pattern; `load_values` must follow.
template <class Real>
SlicedMatrix<Real> make_sliced(const ExecutionSpace& space, const Rows& matrix, Target target);

/// Copies `scale` times the matrix, and sets each weight to min(1 / aᵢᵢ, `damping` sᵢ / Σⱼ|aᵢⱼ|
/// sⱼ), where s is `balance`, or 1 if that is empty. For any positive s and a `damping` below 2,
/// the Jacobi step converges on every positive definite matrix.
template <class Real>
void load_values(const ExecutionSpace& space, const Rows& matrix, double scale, double damping,
                 const Array<const double>& balance, const SlicedMatrix<Real>& sliced);

} // namespace anisoflux::detail
