#pragma once

#include "assembly/discretization.hpp"
#include "solve/ranks.hpp"
#include "solve/read_conditions.hpp"

#include <anisoflux/report.hpp>

namespace anisoflux::detail {

struct Interval {
  double low = infinity;
  double high = -infinity;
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

  /// Sets `boundary_flux` and `imbalance`. Returns the sum of the cells' own imbalances, on the
  /// same scale: errors that cancel in the total, or that swamp the fluxes, show there.
  double balance(const std::vector<BoundaryPart>& parts, const Fields& fields,
                 Report& report) const;
};

} // namespace anisoflux::detail
