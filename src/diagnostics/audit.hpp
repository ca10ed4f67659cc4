#pragma once

#include "problem/read_conditions.hpp"
#include "schemes/scheme.hpp"
#include "support/ranks.hpp"
#include "support/sums.hpp"

#include <anisoflux/report.hpp>

#include <algorithm>

namespace anisoflux::detail {

struct Interval {
  double low = infinity;
  double high = -infinity;
};

/// What is missing from the balance, relative to all that the fluxes move. A large store or
/// reaction does not count there, so it cannot hide an error.
struct FluxErrors {
  double net = 0;
  /// The sum of the cells' own imbalances: errors that cancel in the total show here.
  double by_cell = 0;

  /// An estimate of the relative error in the boundary fluxes.
  double of_boundary_fluxes() const {
    constexpr double cancellation =
        30; // the cells' imbalances bound that error, but mostly cancel in it
    return std::max(net, by_cell / cancellation);
  }
  /// The error that a user who asks for such a relative residual can be expected to accept.
  static double allowed(double tolerance) { return std::clamp(1e4 * tolerance, 1e-4, 1e-2); }
};

/// Measures a solution against its problem, on the caller's mesh and over all ranks.
struct Audit {
  const ExecutionSpace& space;
  Ranks& ranks;
  const Mesh& mesh;
  const Terms& terms;
  const std::vector<BoundaryPart>& parts;
  Flags flags;

  bool has(Flags wanted) const { return (flags & wanted) != 0; }

  /// Of the values in the cells that are not left out.
  Interval range_of(const Array<const double>& values) const;
  /// Of the Dirichlet and Robin values.
  Interval range_of_boundary_data() const;
  std::int64_t count_inactive() const;
  bool flow_is_solenoidal() const;
  /// Of the whole mesh, if u is held only downstream of a steady flow; otherwise 0.
  double unanchored_peclet() const;

  /// Sets `boundary_flux` and `imbalance`.
  FluxErrors balance(const Fields& fields, Report& report) const;
  /// Sets `boundary_flux`, and sums it.
  NetAndGross outflow(const Fields& fields, Report& report) const;
};

} // namespace anisoflux::detail
