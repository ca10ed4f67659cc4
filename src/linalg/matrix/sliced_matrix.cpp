#include "linalg/matrix/sliced_matrix.hpp"

#include "linalg/matrix/compressed_columns.hpp"

#include <cstdint>

namespace anisoflux::detail {
namespace {

KOKKOS_INLINE_FUNCTION Span rows_of_slice(const Rows& matrix, Index slice) {
  const Index first = slice * slice_rows;
  return {first, first + min(slice_rows, matrix.count() - first)};
}

KOKKOS_INLINE_FUNCTION Index longest_row(const Rows& matrix, Span rows) {
  Index longest = rows.begin;
  for (Index row = rows.begin + 1; row < rows.end; ++row) {
    longest = matrix.length(row) > matrix.length(longest) ? row : longest;
  }
  return longest;
}

/// Whether the offsets of `row` from its diagonal are a subsequence of those of `model`.
KOKKOS_INLINE_FUNCTION bool fits_stencil(const Rows& matrix, Index row, Index model) {
  const Index* own = matrix.columns.data() + matrix.begins(row);
  const Index* stencil = matrix.columns.data() + matrix.begins(model);
  const Index length = matrix.length(row);
  const Index width = matrix.length(model);
  Index matched = 0;
  if (length == width) {
    for (Index k = 0; k < width; ++k) {
      matched += own[k] - stencil[k] == row - model ? 1 : 0;
    }
  } else {
    for (Index k = 0; k < width && matched < length; ++k) {
      matched += own[matched] - stencil[k] == row - model ? 1 : 0;
    }
  }
  return matched == length;
}

KOKKOS_INLINE_FUNCTION bool is_banded(const Rows& matrix, Span rows, Index model) {
  for (Index row = rows.begin; row < rows.end; ++row) {
    if (!fits_stencil(matrix, row, model)) {
      return false;
    }
  }
  // Lanes read their padding too, which must lie inside the vector.
  for (Index k = matrix.begins(model); k < matrix.ends(model); ++k) {
    const Index first = matrix.columns(k) - (model - rows.begin);
    if (first < 0 || first > matrix.count() - slice_rows) {
      return false;
    }
  }
  return true;
}

/// Whether the columns of a slice are all within 16 bits of its first row.
KOKKOS_INLINE_FUNCTION bool is_nearby(const Rows& matrix, Span rows) {
  const Index* columns = matrix.columns.data();
  Index least = rows.begin;
  Index largest = rows.begin;
  for (Index row = rows.begin; row < rows.end; ++row) {
    const Index end = matrix.ends(row);
    read_ahead(columns + end);
    for (Index k = matrix.begins(row); k < end; ++k) {
      least = min(least, columns[k]);
      largest = max(largest, columns[k]);
    }
  }
  return least - rows.begin >= INT16_MIN && largest - rows.begin <= INT16_MAX;
}

template <class Real> struct LoadRow {
  Rows matrix;
  SlicedMatrix<Real> sliced;
  double scale;
  double per_damping;
  Array<const double> balance;

  KOKKOS_FUNCTION void operator()(Index row) const {
    const Slice slice = sliced.slices(row / slice_rows);
    const Index lane = row % slice_rows;
    const bool banded = slice.layout == Slice::banded;
    const bool scattered = slice.layout == Slice::scattered;
    Index* columns = sliced.columns.data() + slice.first_column;
    const bool nearby = slice.layout == Slice::nearby;
    auto* distances = reinterpret_cast<std::int16_t*>(columns) + lane;
    Real* values = sliced.values.data() + std::int64_t{slice.start} * slice_rows + lane;
    const Span entries = row < sliced.rows ? Span{matrix.begins(row), matrix.ends(row)} : Span{};

    const bool balanced = balance.extent(0) > 0 && row < sliced.rows;
    if (row < sliced.rows) {
      matrix.read_ahead_of_row(row);
      read_ahead(balance.data() + (balanced ? row : 0));
    }
    for (std::int64_t k = lane; k < slice.width; k += slice_rows) {
      read_ahead(values + k * slice_rows);
    }
    double diagonal = 0;
    double others = 0;
    double magnitude = 0;
    std::int64_t place = 0;
    for (Index k = entries.begin; k < entries.end; ++k) {
      const Index column = matrix.columns(k);
      const double value = scale * matrix.values(k);
      if (column == row) {
        diagonal += value;
        continue;
      }
      others += value;
      magnitude += math::fabs(value) * (balanced ? balance(column) : 1);
      if (banded) {
        for (; columns[place] != column - lane; ++place) {
          values[place * slice_rows] = 0;
        }
      } else if (scattered) {
        columns[place * slice_rows + lane] = column;
      } else if (nearby) {
        distances[place * slice_rows] = static_cast<std::int16_t>(column - (row - lane));
      }
      values[place++ * slice_rows] = static_cast<Real>(value);
    }
    for (; place < slice.width; ++place) {
      values[place * slice_rows] = 0;
      if (scattered) {
        columns[place * slice_rows + lane] = row;
      } else if (nearby) {
        distances[place * slice_rows] = static_cast<std::int16_t>(lane);
      }
    }
    const double own = balanced ? balance(row) : 1;
    const double divisor = max(own * diagonal, (own * diagonal + magnitude) * per_damping);
    sliced.row_sums(row) = static_cast<Real>(diagonal + others);
    sliced.weights(row) = static_cast<Real>(diagonal > 0 ? own / divisor : 0);
  }
};

} // namespace

template <class Real>
SlicedMatrix<Real> make_sliced(const ExecutionSpace& space, const Rows& matrix, Target target) {
  const bool compresses =
      can_compress_columns && std::is_same_v<Real, float> && target == Target::cpu;
  const bool may_be_nearby = runs_on_host && target == Target::cpu && !compresses;
  const Index slices = slice_count(matrix.count());
  const auto starts = allocate<Index>(space, "anisoflux::linalg::slice_starts", slices + 1);
  const auto column_starts = allocate<Index>(space, "anisoflux::linalg::column_starts", slices + 1);
  for_each(
      space, "anisoflux::linalg::measure_slices", slices, KOKKOS_LAMBDA(Index slice) {
        const Span rows = rows_of_slice(matrix, slice);
        const Index model = longest_row(matrix, rows);
        Index width = 0;
        matrix.for_entries(model, [&](Index column, double) { width += column != model ? 1 : 0; });
        const bool banded = is_banded(matrix, rows, model);
        if (!banded) {
          // Every row stores its diagonal, but only a malformed one does so twice.
          width = max(width, matrix.length(model) - 1);
        }
        starts(slice) = width;
        const Index words = banded                                     ? 1
                            : may_be_nearby && is_nearby(matrix, rows) ? slice_rows / 2
                                                                       : slice_rows;
        column_starts(slice) = min(width, max_index / words) * words;
      });
  const std::size_t widths = counts_to_offsets(space, starts, "matrix entries");
  const auto columns = allocate<Index>(space, "anisoflux::linalg::columns",
                                       counts_to_offsets(space, column_starts, "matrix entries"));
  const auto described = allocate<Slice>(space, "anisoflux::linalg::slices", slices);
  for_each(
      space, "anisoflux::linalg::list_bands", slices, KOKKOS_LAMBDA(Index slice) {
        Index place = column_starts(slice);
        const Index width = starts(slice + 1) - starts(slice);
        const std::int64_t words = column_starts(slice + 1) - place;
        const Slice::Layout layout = words == width                             ? Slice::banded
                                     : words < std::int64_t{width} * slice_rows ? Slice::nearby
                                                                                : Slice::scattered;
        described(slice) = {starts(slice), width, place, layout, 0};
        if (layout != Slice::banded) {
          return;
        }
        const Span rows = rows_of_slice(matrix, slice);
        const Index model = longest_row(matrix, rows);
        matrix.for_entries(model, [&](Index column, double) {
          if (column != model) {
            columns(place++) = column - (model - rows.begin);
          }
        });
      });
  auto in_use = static_cast<std::int64_t>(columns.size());
#ifdef ANISOFLUX_COMPRESSES_COLUMNS
  if (compresses) {
    in_use = compress_columns(space, matrix, described, columns);
  }
#endif
  const std::size_t padded = std::size_t{slice_rows} * slices;
  return {matrix.count(),
          target,
          described,
          columns,
          allocate<Real>(space, "anisoflux::linalg::values", widths * slice_rows),
          allocate<Real>(space, "anisoflux::linalg::row_sums", padded),
          allocate<Real>(space, "anisoflux::linalg::weights", padded),
          in_use};
}

template <class Real>
void load_values(const ExecutionSpace& space, const Rows& matrix, double scale, double damping,
                 const Array<const double>& balance, const SlicedMatrix<Real>& sliced) {
  for_each(space, "anisoflux::linalg::load_values", sliced.weights.extent_int(0),
           LoadRow<Real>{matrix, sliced, scale, 1 / damping, balance});
}

template SlicedMatrix<float> make_sliced(const ExecutionSpace&, const Rows&, Target);
template SlicedMatrix<double> make_sliced(const ExecutionSpace&, const Rows&, Target);
template void load_values(const ExecutionSpace&, const Rows&, double, double,
                          const Array<const double>&, const SlicedMatrix<float>&);
template void load_values(const ExecutionSpace&, const Rows&, double, double,
                          const Array<const double>&, const SlicedMatrix<double>&);

} // namespace anisoflux::detail
