#pragma once

#include "mesh/mesh_data.hpp"
#include "mesh/sides.hpp"

namespace anisoflux::detail {

/// Sets the cells' measures, centroids and points in `arrays`, and makes the sides' signs point
/// outwards. Throws InputError for a cell that is flat, open or tangled.
void measure_cells(const ExecutionSpace& space, const Connectivity& mesh, const Sides& sides,
                   MeshArrays& arrays, std::vector<std::string>& warnings);

} // namespace anisoflux::detail
