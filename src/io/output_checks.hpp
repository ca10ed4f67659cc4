#pragma once

// Each throws the InputError that its writer would, before there are results to write.

#include <anisoflux/mesh.hpp>

namespace anisoflux::detail {

void check_vtu(const Mesh& mesh);
void check_png(const Mesh& mesh);

} // namespace anisoflux::detail
