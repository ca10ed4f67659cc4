#pragma once

#include "assembly/discretization.hpp"
#include "problem/read_conditions.hpp"
#include "solve/decomposition.hpp"
#include "support/sums.hpp"

#include <anisoflux/report.hpp>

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
};

/// Measures a solution against its problem, on the caller's mesh and over all ranks.
struct Audit {
  const ExecutionSpace& space;
  Ranks& ranks;
  const Mesh& mesh;
  const Terms& terms;

  /// Of the values in the cells that are not left out.
  Interval range_of(const Array<const double>& values) const;
  /// Of the Dirichlet and Robin values.
  Interval range_of_boundary_data() const;
  std::int64_t count_inactive() const;
  bool flow_is_solenoidal() const;
  /// Of the whole mesh, if u is held only downstream of a steady flow; otherwise 0.
  double unanchored_peclet() const;

  /// Sets `boundary_flux` and `imbalance`. Where the true fluxes may vanish, what rounding u
  /// causes in them is no error.
  FluxErrors balance(const std::vector<BoundaryPart>& parts, const Fields& fields,
                     bool fluxes_may_vanish, Report& report) const;
  /// Sets `boundary_flux`, and sums it.
  NetAndGross outflow(const std::vector<BoundaryPart>& parts, const Fields& fields,
                      Report& report) const;
};

} // namespace anisoflux::detail
