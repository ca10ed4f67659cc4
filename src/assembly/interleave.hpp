#pragma once

// Records of different sizes in one array. Those of `stride` consecutive items are interleaved, so
// that the threads of a warp touch consecutive addresses; a CPU wants each record in one piece.

#include "support/kernels.hpp"

namespace anisoflux::detail {

struct Interleaving {
  static constexpr int warp_stride = 32;
  static constexpr int default_stride = runs_on_host ? 1 : warp_stride;

  /// Where each slice of `stride` records starts.
  Array<const Index> slices{};
  int stride = 1;
  /// Of the whole array.
  Index size = 0;

  /// Element i of record k is at `start(k) + i * stride`.
  KOKKOS_FUNCTION Index start(Index k) const {
    return stride == 1 ? slices(k) : slices(k / stride) + k % stride;
  }
};

/// `size_of(k)` is the length of record k, as a 64-bit number. Throws InputError, naming `what`, if
/// the array is too long to index.
template <class SizeOf>
Interleaving interleave(const ExecutionSpace& space, const char* label, Index count, int stride,
                        const SizeOf& size_of, const char* what) {
  const Index slices = (count + stride - 1) / stride;
  const auto starts = allocate<Index>(space, label, slices + 1);
  for_each(
      space, label, slices, KOKKOS_LAMBDA(Index slice) {
        std::int64_t size = 0;
        for (Index k = slice * stride; k < min(count, (slice + 1) * stride); ++k) {
          size = max<std::int64_t>(size, size_of(k));
        }
        // Saturates, so that a monstrous record is refused rather than wrapped round.
        const std::int64_t most = max_index;
        starts(slice) = static_cast<Index>(min(stride * min(size, most), most));
      });
  return {starts, stride, counts_to_offsets(space, starts, what)};
}

} // namespace anisoflux::detail
