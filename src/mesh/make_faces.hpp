#pragma once

#include "mesh/sides.hpp"

#include <anisoflux/mesh.hpp>

namespace anisoflux::detail {

/// Turns each pair of sides, and each side on the boundary, into one face of `arrays`, or into
/// triangles if it is not planar. The cells must be measured. `side_tags` is read on the boundary.
/// In a periodic mesh, partners may be translated copies of each other.
void make_faces(const ExecutionSpace& space, const Sides& sides, const Array<const Index>& partners,
                const Array<const int>& side_tags, bool is_periodic, MeshArrays& arrays);

} // namespace anisoflux::detail
