#pragma once

#include "support/cpu_hints.hpp"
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

/// A vector of zeros, padded to whole slices. Kernels run over the padding too, and leave it zero.
template <class Real>
Array<Real> make_vector(const ExecutionSpace& space, const char* label, Index rows) {
  const Index padded = slice_count(rows) * slice_rows;
  const auto vector = allocate<Real>(space, label, padded);
  for_each(
      space, "anisoflux::linalg::clear", padded, KOKKOS_LAMBDA(Index i) { vector(i) = 0; });
  return vector;
}

/// The items that a kernel takes: the first `count`, or those in `numbers` if it has any.
struct Subset {
  Index count;
  Array<const Index> numbers{};

  KOKKOS_FUNCTION Index operator[](Index k) const { return numbers.size() > 0 ? numbers(k) : k; }
};

/// Infinite if one of the entries is not finite.
inline double largest_magnitude(const ExecutionSpace& space, const Array<const double>& vector,
                                const Subset& entries) {
  return reduce<Kokkos::Max<double>>(
      space, "anisoflux::linalg::largest", entries.count, KOKKOS_LAMBDA(Index k, double& partial) {
        const double entry = vector(entries[k]);
        partial = max(partial, is_finite(entry) ? math::fabs(entry) : double{infinity});
      });
}

/// x(entries[k]) += factor step(k)
template <class Real>
void add_scaled(const ExecutionSpace& space, double factor, const Array<Real>& step,
                const Array<double>& x, const Subset& entries) {
  for_each(
      space, "anisoflux::linalg::add_scaled", entries.count,
      KOKKOS_LAMBDA(Index k) { x(entries[k]) += factor * step(k); });
}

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
