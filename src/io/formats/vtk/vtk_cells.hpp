#pragma once

#include "io/elements.hpp"

namespace anisoflux::detail {

/// One cell of a VTK file. `vertices` maps the points of its piece to those of the mesh.
struct VtkCell {
  Index type;
  const Index* points;
  Index size;
  const std::vector<Index>& vertices;
};

/// Adds the cell as one element, or as several if it is a strip or a polyline. Throws an
/// InputError that does not yet say which cell it was.
void add_vtk_cell(const VtkCell& cell, std::int64_t number, Elements& elements);

} // namespace anisoflux::detail
