#pragma once

#include <anisoflux/mesh.hpp>

namespace anisoflux::detail {

/// Whether neighbouring cells, and the faces of consecutive cells, are mostly near in memory.
bool is_well_ordered(const ExecutionSpace& space, const Mesh& mesh);

/// Sorts ascending `cells` along a Z-shaped curve through their centroids. Ties keep their order.
void sort_along_curve(const ExecutionSpace& space, const Mesh& mesh, const Array<Index>& cells);

} // namespace anisoflux::detail
