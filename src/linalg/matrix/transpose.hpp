#pragma once

#include "linalg/matrix/kk_spgemm.hpp"
#include "linalg/matrix/vectors.hpp"

namespace anisoflux::detail {

/// Compressed rows.
template <class Value> struct Transposed {
  Array<Index> offsets;
  Array<Index> columns;
  Array<Value> values;
};

template <class Value>
void allocate_entries(const ExecutionSpace& space, Transposed<Value>& result) {
  const Index entries = counts_to_offsets(space, result.offsets, "matrix entries");
  result.columns = allocate<Index>(space, "anisoflux::linalg::transposed_columns", entries);
  result.values = allocate<Value>(space, "anisoflux::linalg::transposed_values", entries);
}

/// Claims places with integer atomics, so each row is in the order in which threads came.
template <class Value, class Source>
void transpose_by_atomics(const ExecutionSpace& space, const Source& source, Index rows,
                          Transposed<Value>& result) {
  const auto offsets = result.offsets;
  const Index width = offsets.extent_int(0) - 1;
  fill(space, offsets, 0);
  for_each(
      space, "anisoflux::linalg::count_columns", rows, KOKKOS_LAMBDA(Index row) {
        source.for_entries(
            row, [&](Index column, Value) { Kokkos::atomic_fetch_add(&offsets(column), 1); });
      });
  allocate_entries(space, result);
  const auto columns = result.columns;
  const auto values = result.values;
  const auto taken = allocate<Index>(space, "anisoflux::linalg::places", width);
  fill(space, taken, 0);
  for_each(
      space, "anisoflux::linalg::scatter_entries", rows, KOKKOS_LAMBDA(Index row) {
        source.for_entries(row, [&](Index column, Value value) {
          const Index place = offsets(column) + Kokkos::atomic_fetch_add(&taken(column), 1);
          columns(place) = row;
          values(place) = value;
        });
      });
}

/// A counting sort, with counters for each block of rows.
template <class Value, class Source>
void transpose_by_blocks(const ExecutionSpace& space, const Source& source, Index rows,
                         Transposed<Value>& result) {
  constexpr Index most_blocks = 16; // bounds the counters' memory
  const Blocks blocks = thread_blocks(space, rows, max(1024, rows / most_blocks));
  const auto offsets = result.offsets;
  const Index width = offsets.extent_int(0) - 1;
  const auto places = allocate<Index>(space, "anisoflux::linalg::places", width, blocks.count);
  for_each(
      space, "anisoflux::linalg::count_columns", blocks.count, KOKKOS_LAMBDA(Index block) {
        for (Index column = 0; column < width; ++column) {
          places(column, block) = 0;
        }
        const Span span = blocks[block];
        for (Index row = span.begin; row < span.end; ++row) {
          source.for_entries(row, [&](Index column, Value) { ++places(column, block); });
        }
      });
  for_each(
      space, "anisoflux::linalg::offset_blocks", width, KOKKOS_LAMBDA(Index column) {
        Index total = 0;
        for (Index block = 0; block < blocks.count; ++block) {
          const Index count = places(column, block);
          places(column, block) = total;
          total += count;
        }
        offsets(column) = total;
      });
  allocate_entries(space, result);
  const auto columns = result.columns;
  const auto values = result.values;
  for_each(
      space, "anisoflux::linalg::scatter_entries", blocks.count, KOKKOS_LAMBDA(Index block) {
        const Span span = blocks[block];
        for (Index row = span.begin; row < span.end; ++row) {
          source.for_entries(row, [&](Index column, Value value) {
            const Index place = offsets(column) + places(column, block)++;
            columns(place) = row;
            values(place) = value;
          });
        }
      });
}

/// Transposes any `source` that has a `for_entries` like that of Rows. Columns ascend in each row
/// of the result, except that a GPU sorts only values in double precision.
template <class Value, class Source>
Transposed<Value> transpose_entries(const ExecutionSpace& space, const Source& source, Index rows,
                                    Index columns, Target target) {
  Transposed<Value> result;
  result.offsets = allocate<Index>(space, "anisoflux::linalg::transposed_offsets", columns + 1);
  if (target == Target::cpu) {
    transpose_by_blocks(space, source, rows, result);
  } else {
    transpose_by_atomics(space, source, rows, result);
    if constexpr (std::is_same_v<Value, double>) {
      kk_sort_rows(space, result.offsets, result.columns, result.values);
    }
  }
  return result;
}

} // namespace anisoflux::detail
