#pragma once

#include "linalg/matrix/rows.hpp"

#include <optional>

namespace anisoflux::detail {

/// A copy of a matrix without its small entries, which are added to the diagonal. Most of a wide
/// stencil is such entries. At mild anisotropy, multigrid on the copy preconditions the original
/// nearly as well, for a fraction of the traffic.
/// Returns nothing unless the rows are long and irregular.
std::optional<SparseMatrix> filter(const ExecutionSpace& space, const Rows& full);

/// Follows a change in the values of `full`, keeping the pattern.
void update_filtered(const ExecutionSpace& space, const Rows& full, const SparseMatrix& kept);

} // namespace anisoflux::detail
