#pragma once

// Several sums from one launch.

#include "support/kernels.hpp"

#include <array>

namespace anisoflux::detail {

/// A sum, and the sum of its terms' magnitudes, as the two parts of one reduction.
using NetAndGross = Kokkos::complex<double>;

template <class Body> struct SumsOf {
  using value_type = double[];

  Body body;
  int value_count;

  KOKKOS_FUNCTION void operator()(Index i, double* totals) const { body(i, totals); }
};

/// `body(i, totals)` adds item i to each of the N totals.
template <int N, class Body>
std::array<double, N> sums(const ExecutionSpace& space, const char* label, Index count,
                           const Body& body) {
  std::array<double, N> totals{};
  const Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged> result(totals.data(), N);
  Kokkos::parallel_reduce(label, Range(space, 0, count), SumsOf<Body>{body, N}, result);
  fence(space, label);
  return totals;
}

/// The same into `totals` on the device, for which the host does not wait.
template <class Body>
void sums_into(const ExecutionSpace& space, const char* label, Index count, const Body& body,
               const Array<double>& totals) {
  Kokkos::parallel_reduce(label, Range(space, 0, count), SumsOf<Body>{body, totals.extent_int(0)},
                          totals);
}

} // namespace anisoflux::detail
