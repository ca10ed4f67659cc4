#pragma once

#include "io/elements.hpp"

namespace anisoflux::detail {

struct GmshType {
  ElementShape shape;
  /// The corners come first. 0 for a type that is not known.
  int nodes = 0;
};

GmshType find_gmsh_type(std::int64_t type);

} // namespace anisoflux::detail
