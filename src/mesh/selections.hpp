#pragma once

#include <anisoflux/mesh.hpp>

#include <string>
#include <vector>

namespace anisoflux::detail {

/// The mesh with one more boundary, which replaces any of the same name. `selected` has an entry
/// for each of `boundary_faces()`. The faces stay in the other groups that they are in.
Mesh with_boundary(const ExecutionSpace& space, const Mesh& mesh, const std::string& name,
                   const std::vector<bool>& selected);

} // namespace anisoflux::detail
