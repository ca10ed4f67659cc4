#pragma once

#include "io/formats/gmsh/gmsh_cursor.hpp"
#include "io/mesh_source.hpp"
#include "io/numbering.hpp"

namespace anisoflux::detail {

/// One entry of $Periodic: a point, curve or surface whose mesh is a copy of another's.
struct GmshLink {
  int dimension = 0;
  std::int64_t entity = 0;
  bool is_translation = false;
  /// Its vertices are in the file's order.
  PeriodicLink link;
};

void read_gmsh_links(GmshCursor& in, int version, const Numbering& nodes,
                     const std::vector<std::array<double, 3>>& vertices,
                     std::vector<GmshLink>& links);

/// Passes on the links between faces. `dimension` is that of the cells.
void add_gmsh_links(const std::vector<GmshLink>& links, int dimension, MeshSource& source);

} // namespace anisoflux::detail
