#pragma once

#include "diagnostics/audit.hpp"
#include "problem/read_terms.hpp"

namespace anisoflux::detail {

KOKKOS_INLINE_FUNCTION double clamp_to(const Interval& interval, double value) {
  return min(max(value, interval.low), interval.high);
}

inline Interval hull(const Interval& a, const Interval& b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

inline constexpr Interval unbounded{-infinity, infinity};

/// Of the finite values, over all ranks.
Interval finite_range(const ExecutionSpace& space, Ranks& ranks, const Array<const double>& values);

/// Values that are not finite, or are `skipped`, are copied as they are.
void clamp_values(const ExecutionSpace& space, const Array<const double>& from,
                  const Interval& bounds, const Array<double>& to,
                  const Array<const bool>& skipped = {});

/// The bounds that the maximum principle sets on u: those of the boundary values, the fixed cells,
/// `start` and the values at which the reaction balances the source. A side is open if a source or
/// a converging flow drives u that way. `audit` holds the terms as read from `problem`. `sinks` may
/// give each cell the part of its source that vanishes with u, and so cannot drive u past zero.
/// The source and the reaction are then taken to depend on u, and only their signs count.
Interval bounds_of_data(const Audit& audit, const Problem& problem, const TimeTerm& time,
                        const Interval& start, const Array<const double>& sinks = {});

} // namespace anisoflux::detail
