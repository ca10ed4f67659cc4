#pragma once

// Sorting a whole array, by all threads.

#include "support/kernels.hpp"

namespace anisoflux::detail {

/// A key and an item's number in one word, which sorts by the key and then by the number.
using Keyed = std::uint64_t;

KOKKOS_INLINE_FUNCTION Keyed keyed(std::uint32_t key, Index item) {
  return (Keyed{key} << 32U) | static_cast<std::uint32_t>(item);
}
KOKKOS_INLINE_FUNCTION Index item_of(Keyed word) { return static_cast<Index>(word & 0xffffffffU); }

/// How many of `count` ascending words are less than `word`.
KOKKOS_INLINE_FUNCTION Index count_less(const Keyed* words, Index count, Keyed word) {
  Index low = 0;
  while (low < count) {
    const Index middle = low + (count - low) / 2;
    if (words[middle] < word) {
      low = middle + 1;
    } else {
      count = middle;
    }
  }
  return low;
}

/// The words in ascending order. Their items must ascend strictly, and their keys be less than
/// `key_count`. It overwrites `words`.
Array<Keyed> sort_keyed(const ExecutionSpace& space, Array<Keyed> words, Index key_count);

/// The same by a merge sort with a thread for each word, as on a GPU without a vendor's sort.
Array<Keyed> merge_sort(const ExecutionSpace& space, Array<Keyed> words);

} // namespace anisoflux::detail
