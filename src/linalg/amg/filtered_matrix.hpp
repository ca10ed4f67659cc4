#pragma once

#include "linalg/matrix/rows.hpp"

#include <optional>

namespace anisoflux::detail {

struct FilteredMatrix {
  SparseMatrix matrix;
  /// The place of each entry in the original.
  Array<const Index> sources;
};

/// A copy of a matrix without its small entries, which are added to the diagonal. Most of a wide
/// stencil is such entries. At mild anisotropy, multigrid on the copy preconditions the original
/// nearly as well, for a fraction of the traffic.
/// Returns nothing unless the rows are long and irregular.
std::optional<FilteredMatrix> filter(const ExecutionSpace& space, const Rows& full);

/// Follows a change in the values of `full`, keeping the pattern.
void update_filtered(const ExecutionSpace& space, const Rows& full, const FilteredMatrix& filtered);

} // namespace anisoflux::detail
