#pragma once

#include "schemes/discrete_problem.hpp"

namespace anisoflux::detail {

/// For `hybrid`: the value that balances each cell, given the values on its faces.
void balance_cells(const ExecutionSpace& space, const DiscreteProblem& problem,
                   const Array<const double>& x, const Array<double>& cell_values);

/// Leaves δ and q in the `difference` and `share` columns of every form. Empty `cell_values` stand
/// for zero.
void apply_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                 const Array<const double>& x, const Array<const double>& cell_values);

/// After apply_forms, for the cells that have a form.
void gradients_from_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                          const Table<double>& gradients);

/// After apply_forms, the diffusive fluxes through the faces whose cells all have a form.
void fluxes_from_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                       const Array<double>& fluxes);

} // namespace anisoflux::detail
