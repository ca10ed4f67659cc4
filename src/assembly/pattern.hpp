#pragma once

#include "assembly/rows.hpp"
#include "support/memory.hpp"

#include <functional>

namespace anisoflux::detail {

/// Writes the columns of some rows, given the offsets of all.
using ColumnWriter =
    std::function<void(const Array<const Index>& offsets, const Array<Index>& columns)>;

/// A matrix without its values. For the given `rows`, `stencil.most(row)` bounds the number of
/// columns and `stencil.collect(row, set)` finds them. `offsets` has an entry for every row and one
/// to spare. It must hold the lengths of any other rows, whose columns `write_others` writes.
template <class RowStencil>
SparseMatrix build_pattern(const ExecutionSpace& space, const RowStencil& stencil,
                           const Array<const Index>& rows, const Array<Index>& offsets,
                           const ColumnWriter& write_others = {}) {
  const Index count = rows.extent_int(0);
  const auto starts = allocate<Index>(space, "anisoflux::assembly::candidate_offsets", count + 1);
  for_each(
      space, "anisoflux::assembly::bound_rows", count,
      KOKKOS_LAMBDA(Index k) { starts(k) = stencil.most(rows(k)); });
  const auto candidates = allocate<Index>(space, "anisoflux::assembly::candidate_columns",
                                          counts_to_offsets(space, starts, "candidate non-zeros"));
  for_each(
      space, "anisoflux::assembly::collect_columns", count, KOKKOS_LAMBDA(Index k) {
        ColumnSet set{candidates.data() + starts(k)};
        stencil.collect(rows(k), set);
        offsets(rows(k)) = set.count;
      });

  const Index nonzeros = counts_to_offsets(space, offsets, "non-zeros");
  if (runs_on_host) {
    require_memory(1.0 * nonzeros * (sizeof(Index) + sizeof(double)), "the matrix");
  }
  const auto columns = allocate<Index>(space, "anisoflux::assembly::columns", nonzeros);
  for_each(
      space, "anisoflux::assembly::compact_columns", count, KOKKOS_LAMBDA(Index k) {
        const Index first = offsets(rows(k));
        for (Index entry = first; entry < offsets(rows(k) + 1); ++entry) {
          columns(entry) = candidates(starts(k) + entry - first);
        }
      });
  if (write_others) {
    write_others(offsets, columns);
  }
  return {offsets, columns, allocate<double>(space, "anisoflux::assembly::values", nonzeros)};
}

inline Array<Index> allocate_row_offsets(const ExecutionSpace& space, Index rows) {
  return allocate<Index>(space, "anisoflux::assembly::row_offsets", rows + 1);
}

} // namespace anisoflux::detail
