#pragma once

#include "schemes/box_scheme.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// The matrix, without values, for every tensor of the problem's shape. The forms must be built.
/// `general_rows` follow from them, and the others from `box`, which may be null.
SparseMatrix build_pattern(const ExecutionSpace& space, const DiscreteProblem& problem,
                           const Array<const Index>& general_rows, const BoxScheme* box);

} // namespace anisoflux::detail
