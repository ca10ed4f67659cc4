#pragma once

#include <anisoflux/views.hpp>

namespace anisoflux::detail {

/// Shell's sort, within one thread: insertion for the usual short list, and no quadratic time for
/// a rare long one. `less` and `exchange` take two positions.
template <class Less, class Exchange>
KOKKOS_FUNCTION void sort_positions(Index count, const Less& less, const Exchange& exchange) {
  Index gap = 1;
  while (gap < count / 9) {
    gap = 3 * gap + 1;
  }
  for (; gap > 0; gap /= 3) {
    for (Index next = gap; next < count; ++next) {
      for (Index place = next; place >= gap && less(place, place - gap); place -= gap) {
        exchange(place, place - gap);
      }
    }
  }
}

template <class T> KOKKOS_FUNCTION void exchange_items(T* items, Index a, Index b) {
  const T held = items[a];
  items[a] = items[b];
  items[b] = held;
}

struct Ascending {
  template <class T> KOKKOS_FUNCTION bool operator()(T a, T b) const { return a < b; }
};

template <class T, class Less>
KOKKOS_FUNCTION void sort_list(T* items, Index count, const Less& less) {
  sort_positions(
      count, [&](Index a, Index b) { return less(items[a], items[b]); },
      [&](Index a, Index b) { exchange_items(items, a, b); });
}

/// By ascending column.
template <class Value> KOKKOS_FUNCTION void sort_row(Index* columns, Value* values, Index count) {
  sort_positions(
      count, [&](Index a, Index b) { return columns[a] < columns[b]; },
      [&](Index a, Index b) {
        exchange_items(columns, a, b);
        exchange_items(values, a, b);
      });
}

} // namespace anisoflux::detail
