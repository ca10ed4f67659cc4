#pragma once

#include "problem/tensors.hpp"
#include "support/ranks.hpp"

#include <anisoflux/mesh.hpp>

#include <vector>

namespace anisoflux::detail {

/// The cells that hold a point: several if it lies on a face, an edge or a vertex.
struct Site {
  std::vector<double> position;
  Array<const Index> cells{};
  /// The owned ones, over all ranks. 0 for a point outside the mesh.
  double cell_count = 0;
};

/// Cells that `tensors` leave out count as outside, unless there are no tensors.
Site locate(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Tensors& tensors,
            const std::vector<double>& position);

} // namespace anisoflux::detail
