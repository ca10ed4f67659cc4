#pragma once

// The system with an unknown on each interior face, whose row says that what leaves one cell enters
// the other. The cells' own values are eliminated, which is called static condensation.

#include "assembly/places.hpp"
#include "assembly/unknowns.hpp"

namespace anisoflux::detail {

/// Sets `unknown_faces` and `unknown_of_face`.
void number_interior_faces(const ExecutionSpace& space, FaceProblem& problem);

/// The problem needs its links.
PlacedPattern face_pattern(const ExecutionSpace& space, const FaceProblem& problem);

/// Finds the sums and pivots by which each cell's value follows from those of its faces.
void condense_cells(const ExecutionSpace& space, const FaceProblem& problem);

/// This and all that follow come after condense_cells.
void assemble_face_rows(const ExecutionSpace& space, const FaceProblem& problem,
                        const PlacedPattern& pattern);

/// The value that balances each cell, given the values on its faces.
void balance_cells(const ExecutionSpace& space, const FaceProblem& problem,
                   const Array<const double>& x, const Array<double>& cell_values);

/// After apply_local_matrices to x. For an empty x this is the right-hand side.
void face_residual(const ExecutionSpace& space, const FaceProblem& problem,
                   const Array<const double>& x, const Array<const double>& cell_values,
                   const Array<double>& residual);

/// After face_residual. Rounding the cell values leaves each cell a little out of balance: this
/// passes that on to its faces, so that the residual loses no mass. `imbalances` is workspace.
void add_cell_imbalances(const ExecutionSpace& space, const FaceProblem& problem,
                         const Array<const double>& x, const Array<const double>& cell_values,
                         const Array<double>& imbalances, const Array<double>& residual);

/// The right-hand side of the adjoint system for the functional Σ weights(K) u(K).
void condense_functional(const ExecutionSpace& space, const FaceProblem& problem,
                         const Array<const double>& weights, const Array<double>& rhs);

/// The cell values of the adjoint solution.
void adjoint_cell_values(const ExecutionSpace& space, const FaceProblem& problem,
                         const Array<const double>& weights, const Array<const double>& adjoint,
                         const Array<double>& cell_values);

} // namespace anisoflux::detail
