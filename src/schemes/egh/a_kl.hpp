#pragma once

#include "mesh/geometry.hpp"

namespace anisoflux::detail {

/// Fills a row for each entry of `MeshArrays::cell_faces` with A_KL, on an admissible mesh.
void find_a_kl(const ExecutionSpace& space, const Mesh& mesh, const Table<double>& coefficients);

} // namespace anisoflux::detail
