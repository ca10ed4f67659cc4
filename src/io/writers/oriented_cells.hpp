#pragma once

#include <anisoflux/connectivity.hpp>

#include <cstdint>
#include <vector>

namespace anisoflux::detail {

/// The cell arrays of a VTU file.
struct VtuCells {
  std::vector<std::uint8_t> types;
  IndexLists points;
  /// Empty unless there is a polyhedron.
  std::vector<Index> faces;
  std::vector<std::int64_t> face_ends;
};

/// Turns each cell so that VTK finds its measure positive, and each face of a polyhedron outwards.
/// Polygons run anticlockwise round `normal`.
VtuCells orient_for_vtk(const Connectivity& mesh, const std::array<double, 3>& normal);

std::array<double, 3> cross_product(const std::array<double, 3>& a, const std::array<double, 3>& b);

} // namespace anisoflux::detail
