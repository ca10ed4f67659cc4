#pragma once

#include "linalg/matrix/vectors.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// Compressed rows that may have gaps between them, so that threads can write them in one pass.
/// Columns come in any order, and repeated ones add up.
struct Rows {
  Array<const Index> begins;
  Array<const Index> ends;
  Array<const Index> columns;
  Array<const double> values;
  std::int64_t nonzeros = 0;

  KOKKOS_FUNCTION Index count() const { return ends.extent_int(0); }
  KOKKOS_FUNCTION Index length(Index row) const { return ends(row) - begins(row); }

  /// Calls `visit(column, value)` for each entry of the row.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_entries(Index row, const Visit& visit) const {
    const Index end = ends(row);
    for (Index k = begins(row); k < end; ++k) {
      visit(columns(k), values(k));
    }
  }

  /// aᵢⱼ, by a search through the row.
  KOKKOS_FUNCTION double entry(Index row, Index column) const {
    double total = 0;
    for_entries(row, [&](Index other, double value) { total += other == column ? value : 0; });
    return total;
  }

  /// The same by bisection, for a row with ascending columns. Any other may give zero.
  KOKKOS_FUNCTION double sorted_entry(Index row, Index column) const {
    Index first = begins(row);
    Index width = ends(row) - first;
    while (width > 1) {
      const Index half = width / 2;
      first = columns(first + half) <= column ? first + half : first;
      width -= half;
    }
    return width > 0 && columns(first) == column ? values(first) : 0;
  }

  /// (A x)ᵢ
  template <class Real> KOKKOS_FORCEINLINE_FUNCTION double times(Index row, const Real* x) const {
    const Index* column = columns.data();
    const double* value = values.data();
    const std::int64_t end = ends(row);
    std::int64_t k = begins(row);
    double sums[4] = {}; // several chains of additions hide their latency
    for (; k + 4 <= end; k += 4) {
      read_ahead(value + k);
      read_ahead(column + k);
      sums[0] += value[k] * x[column[k]];
      sums[1] += value[k + 1] * x[column[k + 1]];
      sums[2] += value[k + 2] * x[column[k + 2]];
      sums[3] += value[k + 3] * x[column[k + 3]];
    }
    for (; k < end; ++k) {
      sums[0] += value[k] * x[column[k]];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  /// Prefetches, for kernels that take the rows in order.
  KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of_row(Index row, std::uintptr_t bytes = 4096) const {
    const Index end = ends(row);
    for (Index k = begins(row); k < end; k += 8) {
      read_ahead(values.data() + k, bytes);
      read_ahead(columns.data() + k, bytes / 2);
    }
  }
};

inline Rows rows_of(const SparseMatrix& matrix) {
  if (matrix.rows() == 0) {
    return {};
  }
  return {matrix.offsets, Array<const Index>(matrix.offsets, std::make_pair(1, matrix.rows() + 1)),
          matrix.columns, matrix.values, matrix.nonzeros()};
}

/// Sets r(k) to factor (b − A x) in row `rows[k]`, and returns the sum of their squares. An empty
/// `x` stands for zero.
template <class Real>
double residual_squares(const ExecutionSpace& space, const Rows& matrix, const Subset& rows,
                        const Array<const double>& b, const Array<const double>& x, double factor,
                        const Array<Real>& r) {
  return sum(
      space, "anisoflux::linalg::true_residual", rows.count, KOKKOS_LAMBDA(Index k) {
        const Index i = rows[k];
        const double value = factor * (b(i) - (x.size() > 0 ? matrix.times(i, x.data()) : 0));
        r(k) = static_cast<Real>(value);
        return value * value;
      });
}

/// The sum of the squares of factor |A| |x| in those rows, which bounds the rounding of a residual.
double magnitude_squares(const ExecutionSpace& space, const Rows& matrix, const Subset& rows,
                         const Array<const double>& x, double factor);

/// The mean of `measure(row)` over some evenly spread rows.
template <class Measure>
double mean_over_rows(const ExecutionSpace& space, const Rows& matrix, const Measure& measure) {
  const Index samples = min(matrix.count(), 2039); // a prime does not fall in step with a box
  return sum(
      space, "anisoflux::linalg::sample_rows", samples, KOKKOS_LAMBDA(std::int64_t k) {
        return measure(static_cast<Index>(matrix.count() * k / samples)) / samples;
      });
}

} // namespace anisoflux::detail
