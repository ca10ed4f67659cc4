#pragma once

#include "linalg/rows.hpp"

#include <optional>

namespace anisoflux::detail {

/// A copy of a matrix without its small entries, which are added to the diagonal. Most of a wide
/// stencil is such entries. At mild anisotropy, multigrid on the copy preconditions the original
/// nearly as well, for a fraction of the traffic.
class ThinnedMatrix {
public:
  /// Nothing, unless the rows are long and irregular.
  static std::optional<ThinnedMatrix> make(const ExecutionSpace& space, const Rows& full);

  /// Follows a change in the original's values, keeping the pattern.
  void update(const ExecutionSpace& space) const;
  Rows rows() const { return rows_of(thin_); }

private:
  ThinnedMatrix(Rows full, SparseMatrix thin) : full_(std::move(full)), thin_(std::move(thin)) {}

  Rows full_;
  SparseMatrix thin_;
};

} // namespace anisoflux::detail
