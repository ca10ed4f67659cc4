#pragma once

#include "linalg/matrix/rows.hpp"

namespace anisoflux::detail {

struct Slice {
  enum Layout : std::int16_t {
    /// Its rows all fit the stencil of one of them, as on boxes. It stores only the columns of its
    /// first lane, and needs no gather.
    banded,
    /// See compressed_columns.hpp.
    compressed,
    /// A column for each value.
    scattered,
    /// The same in 16 bits, counted from the slice's first row. Only a CPU has these.
    nearby
  };

  /// The sum of the widths of the slices before it.
  Index start;
  Index width;
  Index first_column;
  Layout layout;
  /// The length of a compressed slice's list of columns.
  std::int16_t listed;
};

/// The matrix that iterations multiply by: slices of `slice_rows` rows, each padded to its longest
/// row and stored column after column, so that vector lanes or a warp read consecutive memory.
/// This is SELL: Kreutzer, Hager, Wellein, Fehske and Bishop, SIAM J. Sci. Comput. 36 (2014).
///
/// It holds row sums in place of the diagonal: (A x)ᵢ = sumᵢ xᵢ + Σ aᵢⱼ (xⱼ − xᵢ). Rounding to
/// single precision then changes each coupling by a part in 10⁷ and leaves constants alone, where
/// a rounded diagonal would swamp the small eigenvalues of a diffusion matrix.
template <class Real> struct SlicedMatrix {
  Index rows = 0;
  Target target = native_target;
  Array<Slice> slices;
  Array<Index> columns;
  Array<Real> values;
  Array<Real> row_sums;
  /// The diagonal matrix W of a Jacobi step, x += W (b − A x).
  Array<Real> weights;
  /// How much of `columns` is in use: it may have gaps.
  std::int64_t columns_in_use = 0;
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
