#pragma once

// The system of `hybrid`: an interior face's row says that what leaves one cell enters the other.

#include "schemes/discrete_problem.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// After condense_cells.
void assemble_face_rows(const ExecutionSpace& space, const DiscreteProblem& problem,
                        const SparseMatrix& matrix);

/// After apply_forms to x. For an empty x this is the right-hand side.
void face_residual(const ExecutionSpace& space, const DiscreteProblem& problem,
                   const Array<const double>& x, const Array<const double>& cell_values,
                   const Array<double>& residual);

} // namespace anisoflux::detail
