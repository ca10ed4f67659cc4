#pragma once

// The system of the cell-centred schemes: a cell's row is its balance.

#include "schemes/discrete_problem.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// Diffusion and the diagonal term, from the forms. Returns whether the pattern held every entry.
[[nodiscard]] bool assemble_cell_rows(const ExecutionSpace& space, const DiscreteProblem& problem,
                                      const Array<const Index>& rows, const SparseMatrix& matrix);

/// The load and the data's diffusive part, after apply_forms to zero.
void assemble_cell_rhs(const ExecutionSpace& space, const DiscreteProblem& problem,
                       const Array<const Index>& rows, const Array<double>& rhs);

void add_convection(const ExecutionSpace& space, const DiscreteProblem& problem,
                    const SparseMatrix& matrix);
/// After apply_forms to zero.
void add_convection(const ExecutionSpace& space, const DiscreteProblem& problem,
                    const Array<double>& rhs);

/// What each cell's balance lacks, given the fluxes of x.
void cell_residual(const ExecutionSpace& space, const DiscreteProblem& problem,
                   const Array<const double>& x, const Array<const double>& fluxes,
                   const Array<double>& residual);

} // namespace anisoflux::detail
