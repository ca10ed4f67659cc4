#pragma once

// Sums over lists of any lengths, in a fixed order, to which no thread adds more than 32 numbers
// for each power of 16 in a list's length.

#include "support/kernels.hpp"

namespace anisoflux::detail {

/// Each node is the sum of `fan` consecutive entries of the level below. The terms are the lowest
/// level, and the others lie end to end in `nodes`.
template <class Terms> struct SumTree {
  static constexpr Index fan = 16;

  Terms terms;
  Index count;
  Array<double> nodes;

  /// `start` is where the level starts in `nodes`, or −1 for the terms.
  KOKKOS_FUNCTION double sum_in_level(Index start, Index begin, Index end) const {
    double total = 0;
    for (Index k = begin; k < end; ++k) {
      total += start < 0 ? terms(k) : nodes(start + k);
    }
    return total;
  }

  /// Adds the ragged ends of the range at each level, and leaves its middle to the next.
  KOKKOS_FUNCTION double sum(Index begin, Index end) const {
    double total = 0;
    for (Index start = -1, size = count; begin < end; size /= fan) {
      const Index first = begin + min(end - begin, (fan - begin % fan) % fan);
      const Index last = max(first, end - end % fan);
      total += sum_in_level(start, begin, first) + sum_in_level(start, last, end);
      begin = first / fan;
      end = last / fan;
      start = start < 0 ? 0 : start + size;
    }
    return total;
  }
};

template <class Terms>
void sum_by_tree(const ExecutionSpace& space, const char* label, const Array<const Index>& offsets,
                 Index count, const Terms& terms, const Array<double>& sums) {
  constexpr Index fan = SumTree<Terms>::fan;
  const SumTree<Terms> tree{terms, count, allocate<double>(space, label, count / (fan - 1))};
  for (Index below = -1, start = 0, size = count / fan; size > 0; size /= fan) {
    for_each(
        space, "anisoflux::support::sum_tree", size, KOKKOS_LAMBDA(Index node) {
          tree.nodes(start + node) = tree.sum_in_level(below, node * fan, (node + 1) * fan);
        });
    below = start;
    start += size;
  }
  for_each(
      space, "anisoflux::support::sum_lists", sums.extent_int(0),
      KOKKOS_LAMBDA(Index k) { sums(k) = tree.sum(offsets(k), offsets(k + 1)); });
}

template <class Terms> struct StoreTerms {
  Terms terms;
  Array<double> stored;
  KOKKOS_FUNCTION void operator()(Index i) const { stored(i) = terms(i); }
};

/// `sums(k)` receives Σ terms(i) from `offsets(k)` up to `offsets(k + 1)`, of `count` terms in all.
template <class Terms>
void sum_lists(const ExecutionSpace& space, const char* label, const Array<const Index>& offsets,
               Index count, const Terms& terms, const Array<double>& sums) {
  if constexpr (runs_on_host) {
    sum_by_tree(space, label, offsets, count, terms, sums);
  } else {
    // A GPU needs a thread for each term, at the price of storing them.
    const auto stored = allocate<double>(space, label, count);
    for_each(space, label, count, StoreTerms<Terms>{terms, stored});
    sum_by_tree(space, label, offsets, count, stored, sums);
  }
}

} // namespace anisoflux::detail
