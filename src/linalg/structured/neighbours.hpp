#pragma once

#include "linalg/structured/runs.hpp"

namespace anisoflux::detail {

/// Stands in for a divisor of zero, as in the empty row of a cell that is left out.
inline constexpr float least_float = std::numeric_limits<float>::min();

/// The conductances of a run's cells to their neighbours at `sign` times offset n.
template <int Length, int Step>
KOKKOS_FORCEINLINE_FUNCTION void fetch_conductances(const GridStencil& a, const Run<Step>& run,
                                                    int n, int sign, float* to) {
  if (sign < 0) {
    run.template fetch<Length>(a.conductances(n), a.offsets[n], -1, to);
  } else {
    const float* const from = a.conductances(n) + run.first;
    for_cells<Length>(0, run.count, [&](std::ptrdiff_t k) { to[k] = from[k * Step]; });
  }
}

/// Calls `visit(offset, sign, conductances)` for each neighbour of a run's cells.
template <int Length, int Step, class Visit>
KOKKOS_FORCEINLINE_FUNCTION void for_neighbours(const GridStencil& a, const Run<Step>& run,
                                                const Visit& visit) {
  float conductances[Length];
  for (int n = 0; n < 2 * a.count; ++n) {
    const int sign = 1 - 2 * (n % 2);
    fetch_conductances<Length>(a, run, n / 2, sign, conductances);
    visit(a.offsets[n / 2], sign, conductances);
  }
}

} // namespace anisoflux::detail
