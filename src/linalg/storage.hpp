#pragma once

#include "support/kernels.hpp"

#include <cmath>
#include <cstddef>

namespace anisoflux::detail {

/// Which family of algorithms to use. Those for a GPU run anywhere, so CPU tests cover both.
enum class Target { cpu, gpu };
inline constexpr Target native_target = runs_on_host ? Target::cpu : Target::gpu;

/// Rows that advance together: a vector register of floats, or a warp.
inline constexpr Index slice_rows = runs_on_host ? 16 : 32;

KOKKOS_INLINE_FUNCTION constexpr Index slice_count(Index rows) {
  return rows / slice_rows + (rows % slice_rows == 0 ? 0 : 1);
}

/// Uninitialised.
template <class T>
Array<T> allocate_large(const ExecutionSpace& space, const char* label, std::size_t size) {
  return allocate<T>(space, label, size);
}

/// Zeros, padded to whole slices. Kernels run over the padding too, and leave it zero.
template <class Real>
Array<Real> make_vector(const ExecutionSpace& space, const char* label, Index rows);

/// A power of two near `size`, whose reciprocal is finite. Scaling by it rounds nothing.
inline double power_of_two_near(double size) {
  return std::ldexp(1.0, max(-1020, min(1020, std::ilogb(size))));
}

/// The items from `begin` up to `end`.
struct Span {
  Index begin;
  Index end;

  KOKKOS_FUNCTION bool contains(Index item) const { return begin <= item && item < end; }
};

/// Cuts the items into consecutive blocks of nearly equal size.
struct Blocks {
  Index items;
  Index count;

  KOKKOS_FUNCTION Span operator[](Index block) const {
    const std::int64_t all = items;
    return {static_cast<Index>(all * block / count), static_cast<Index>(all * (block + 1) / count)};
  }
};

/// A block for each CPU thread, but none smaller than `least` items.
inline Blocks thread_blocks(const ExecutionSpace& space, Index items, Index least) {
  return {items, max<Index>(1, min<Index>(space.concurrency(), items / least))};
}

} // namespace anisoflux::detail
