#pragma once

#include "schemes/discrete_problem.hpp"

namespace anisoflux::detail {

/// Computes the forms of `cells` and eliminates their flux and Robin faces. Entries no greater
/// than the rounding of the geometry become exactly zero.
void build_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                 const Array<const Index>& cells);

/// For `hybrid`: finds the sums and pivots by which each cell's value follows from its faces'.
void condense_cells(const ExecutionSpace& space, const DiscreteProblem& problem);

} // namespace anisoflux::detail
