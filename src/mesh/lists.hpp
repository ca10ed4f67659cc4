#pragma once

#include "support/kernels.hpp"

namespace anisoflux::detail {

/// List i is `items` from `offsets(i)` up to `offsets(i + 1)`.
struct DeviceLists {
  Array<Index> offsets;
  Array<Index> items;
};

/// List k holds the ascending i whose `keys(i)` is k. Negative keys are left out.
DeviceLists group_by_key(const ExecutionSpace& space, const char* label,
                         const Array<const Index>& keys, Index key_count);

/// Shell's sort: insertion for the usual short list, and no quadratic time for a rare long one.
template <class T, class Less>
KOKKOS_FUNCTION void sort_list(T* items, Index count, const Less& less) {
  Index gap = 1;
  while (gap < count / 9) {
    gap = 3 * gap + 1;
  }
  for (; gap > 0; gap /= 3) {
    for (Index i = gap; i < count; ++i) {
      const T item = items[i];
      Index j = i;
      for (; j >= gap && less(item, items[j - gap]); j -= gap) {
        items[j] = items[j - gap];
      }
      items[j] = item;
    }
  }
}

struct Ascending {
  template <class T> KOKKOS_FUNCTION bool operator()(T a, T b) const { return a < b; }
};

} // namespace anisoflux::detail
