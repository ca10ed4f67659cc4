#pragma once

// The product A x in each storage format, in the form that RowLauncher takes.

#include "linalg/matrix/compressed_columns.hpp"
#include "linalg/matrix/row_launcher.hpp"

#include <cstring>

namespace anisoflux::detail {

/// result += Σ values (x[columns] − own) over a slice, on a CPU. It fills short vectors from scalar
/// loads: the gather instruction is no faster, and far slower under some microcode.
template <class Real, class Column>
KOKKOS_FORCEINLINE_FUNCTION void add_scattered(Index width, const Column* columns,
                                               const Real* values, const Real* x, const Real* own,
                                               Real* result) {
#ifdef KOKKOS_ENABLE_CUDA // nvcc cannot read these vectors, even in a template that it never uses
  static_assert(sizeof(Real) == 0, "a GPU's threads take one row each");
#else
  using Quad [[gnu::vector_size(4 * sizeof(Real))]] = Real;
  constexpr int quads = slice_rows / 4;
  Quad centres[quads];
  Quad sums[quads];
  memcpy(centres, own, sizeof(centres));
  memcpy(sums, result, sizeof(sums));
  for (Index k = 0; k < width; ++k) {
    read_ahead_of(values, slice_rows);
    read_ahead(columns);
    for (int quad = 0; quad < quads; ++quad, columns += 4, values += 4) {
      const Quad entries{values[0], values[1], values[2], values[3]};
      const Quad others{x[columns[0]], x[columns[1]], x[columns[2]], x[columns[3]]};
      sums[quad] += entries * (others - centres[quad]);
    }
  }
  memcpy(result, sums, sizeof(sums));
#endif
}

/// From the caller's own rows, summed in double precision.
template <class Real> struct RowsProduct {
  Rows matrix;
  Array<const Real> x;
  double scale;

  template <int Lanes>
  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index first, Real (&result)[Lanes]) const {
    for (Index row = first; row < first + Lanes; ++row) {
      result[row - first] = row < matrix.count() ? scale * matrix.times(row, x.data()) : 0;
    }
  }
};

template <class Real> struct SlicedProduct {
  SlicedMatrix<Real> matrix;
  Array<const Real> x;
  double scale = 1; // not read: the values were scaled when they were loaded

  template <int Lanes>
  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index first, Real (&result)[Lanes]) const {
    const Slice slice = matrix.slices(first / slice_rows);
    const Index offset = Lanes == slice_rows ? 0 : first % slice_rows;
    const Index width = slice.width;
    const Index* columns = matrix.columns.data() + slice.first_column;
    const Real* values = matrix.values.data() + std::int64_t{slice.start} * slice_rows + offset;
    const Real* all = x.data();
    const Real* own = all + first;
    const Real* sums = matrix.row_sums.data() + first;
    read_ahead_of(sums, Lanes, 2048);
    read_ahead_of(own, Lanes, 2048);

#ifdef ANISOFLUX_COMPRESSES_COLUMNS
    if constexpr (Lanes == slice_rows && std::is_same_v<Real, float>) {
      if (slice.layout == Slice::compressed) {
        multiply_compressed(slice, columns, values, sums, all, own, result);
        return;
      }
    }
#endif
    for_lanes<Lanes>([&](int lane) { result[lane] = sums[lane] * own[lane]; });
    if (slice.layout == Slice::banded) {
      for (Index k = 0; k < width; ++k, values += slice_rows) {
        read_ahead_of(values, Lanes);
        const Real* band = all + columns[k] + offset;
        for_lanes<Lanes>(
            [&](int lane) { result[lane] += values[lane] * (band[lane] - own[lane]); });
      }
    } else if constexpr (Lanes == slice_rows) {
      if (slice.layout == Slice::nearby) {
        add_scattered(width, reinterpret_cast<const std::int16_t*>(columns), values, own, own,
                      result);
      } else {
        add_scattered(width, columns, values, all, own, result);
      }
    } else {
      columns += offset;
      for (Index k = 0; k < width; ++k, values += slice_rows, columns += slice_rows) {
        result[0] += *values * (all[*columns] - *own);
      }
    }
  }
};

} // namespace anisoflux::detail
