#pragma once

#include <anisoflux/mesh.hpp>

#include <string>
#include <vector>

namespace anisoflux::detail {

/// Checks all that can be told before the missing arrays are derived. Throws InputError.
void check_arrays(const ExecutionSpace& space, const MeshArrays& arrays);

/// Throws InputError unless the faces close each cell and point out of it. Returns warnings.
std::vector<std::string> check_cell_closure(const ExecutionSpace& space, const Mesh& mesh);

/// `kind` is "regions" or "boundaries". Throws InputError if two share a name.
void check_group_names(const std::vector<Group>& groups, const char* kind);

} // namespace anisoflux::detail
