#pragma once

#include "diagnostics/audit.hpp"

namespace anisoflux::detail {

/// Warns where a flow carries u out of the domain, or leaves it behind, unnoticed. `drawing_cells`
/// counts the cells in which a well draws.
void add_flow_warnings(const Audit& audit, const Problem& problem,
                       const Array<const double>& values, double drawing_cells, Report& report);

} // namespace anisoflux::detail
