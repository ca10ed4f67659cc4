#pragma once

#include "problem/terms.hpp"
#include "support/ranks.hpp"

#include <anisoflux/problem.hpp>

#include <vector>

namespace anisoflux::detail {

/// Adds point sources to the load, and searches the mesh only for a well that is new or has moved.
class Wells {
public:
  /// A well on a face, an edge or a vertex is shared equally by the cells that meet there. Throws
  /// InputError for one outside the mesh or in cells that are left out.
  void add(const ExecutionSpace& space, Ranks& ranks, const Problem& problem, const Terms& terms);

private:
  struct Site {
    std::vector<double> position;
    Array<const Index> cells;
    /// The owned ones, over all ranks.
    double cell_count = 0;
  };

  std::vector<Site> sites_;
};

} // namespace anisoflux::detail
