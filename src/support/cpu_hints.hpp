#pragma once

// What keeps a CPU busy within a kernel: vector lanes, prefetches, and bits in place of branches.

#include <anisoflux/index.hpp>

#include <Kokkos_Core.hpp>

#include <cstdint>

namespace anisoflux::detail {

/// Calls `body(lane)` for lanes that do not depend on each other.
template <int Lanes, class Body> KOKKOS_FORCEINLINE_FUNCTION void for_lanes(const Body& body) {
#if defined(_OPENMP) && defined(__GNUC__) && !defined(__clang__) && !defined(__CUDACC__)
#pragma omp simd simdlen(Lanes)
#endif
  for (int lane = 0; lane < Lanes; ++lane) {
    body(lane);
  }
}

/// Prefetches the memory `bytes` past `address`, on a CPU. The hardware's prefetcher keeps too few
/// requests in flight for a kernel that reads one or two long streams.
KOKKOS_FORCEINLINE_FUNCTION void read_ahead([[maybe_unused]] const void* address,
                                            [[maybe_unused]] std::uintptr_t bytes = 4096) {
#if defined(__GNUC__) && !defined(__CUDA_ARCH__) && !defined(__HIP_DEVICE_COMPILE__) &&            \
    !defined(__SYCL_DEVICE_ONLY__)
  // NOLINTBEGIN(performance-no-int-to-ptr): the place may lie beyond the array
  __builtin_prefetch(
      reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(address) + bytes), 0, 2);
#endif // NOLINTEND(performance-no-int-to-ptr)
}

/// The same for each cache line of `count` items.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of(const T* items, Index count,
                                               std::uintptr_t bytes = 4096) {
  constexpr Index line = 64 / sizeof(T);
  for (Index k = 0; k < count; k += line) {
    read_ahead(items + k, bytes);
  }
}

/// The item whose scattered data to prefetch while at `item`, of `count`.
KOKKOS_FORCEINLINE_FUNCTION Index item_ahead(Index item, Index count, Index lead = 16) {
  return item < count - lead ? item + lead : item;
}

/// The place of the lowest bit that is set. There must be one.
KOKKOS_FORCEINLINE_FUNCTION int lowest_bit(std::uint64_t bits) {
#ifdef __CUDA_ARCH__
  return __ffsll(static_cast<long long>(bits)) - 1;
#else
  return __builtin_ctzll(bits);
#endif
}

} // namespace anisoflux::detail
