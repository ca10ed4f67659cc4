#pragma once

// The rows of a box that have a closed form: every one whose role is not `general_row`.

#include "schemes/egh_normal/box_scheme.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

void count_box_columns(const ExecutionSpace& space, const BoxScheme& box, TensorShape shape,
                       const Array<Index>& counts);

void write_box_columns(const ExecutionSpace& space, const BoxScheme& box, TensorShape shape,
                       const Array<const Index>& offsets, const Array<Index>& columns);

/// Diffusion and the diagonal term.
void assemble_box_rows(const ExecutionSpace& space, const BoxScheme& box,
                       const DiscreteProblem& problem, const SparseMatrix& matrix);

/// The load and the boundary data's diffusive part.
void assemble_box_rhs(const ExecutionSpace& space, const BoxScheme& box,
                      const DiscreteProblem& problem, const Array<double>& rhs);

} // namespace anisoflux::detail
