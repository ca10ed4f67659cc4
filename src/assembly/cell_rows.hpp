#pragma once

// The system with an unknown in each cell: a cell's row is its balance.

#include "assembly/places.hpp"
#include "assembly/unknowns.hpp"

namespace anisoflux::detail {

/// `rows` are all the cells.
PlacedPattern cell_pattern(const ExecutionSpace& space, const CellProblem& problem,
                           const Array<const Index>& rows);

/// Diffusion and the diagonal term, from the local matrices.
void assemble_cell_rows(const ExecutionSpace& space, const CellProblem& problem,
                        const Array<const Index>& rows, const PlacedPattern& pattern);

/// The load and the data's diffusive part, after apply_local_matrices to zero.
void assemble_cell_rhs(const ExecutionSpace& space, const CellProblem& problem,
                       const Array<const Index>& rows, const Array<double>& rhs);

void add_convection(const ExecutionSpace& space, const CellProblem& problem,
                    const SparseMatrix& matrix);
/// After apply_local_matrices to zero.
void add_convection(const ExecutionSpace& space, const CellProblem& problem,
                    const Array<double>& rhs);

/// The residual of each cell's balance, given the fluxes of x.
void cell_residual(const ExecutionSpace& space, const CellProblem& problem,
                   const Array<const double>& x, const Array<const double>& fluxes,
                   const Array<double>& residual);

} // namespace anisoflux::detail
