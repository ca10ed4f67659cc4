#pragma once

#include "linalg/structured/runs.hpp"

namespace anisoflux::detail {

/// Along an axis on which the coefficients do not depend, most runs of a stencil have the very same
/// values. A CPU's sweep reads those of one such run for all, and so finds them in its cache.
/// Layers do this for the last axis alone, which is not enough in many dimensions.
class LikeRuns {
public:
  LikeRuns() = default;
  LikeRuns(const ExecutionSpace& space, const GridStencil& a, Target target);

  /// Follows the stencil's values.
  void update(const ExecutionSpace& space, const GridStencil& a) const;

  const Runs& runs() const { return runs_; }

private:
  Runs runs_;
  Array<Index> places_;
  /// The runs lie within the blocks of the axes before this one.
  int first_axis_ = 0;
};

} // namespace anisoflux::detail
