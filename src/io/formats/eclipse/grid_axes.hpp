#pragma once

// Eclipse's X, Y and Z are the directions in which I, J and K run through each cell.

#include "io/formats/eclipse/corner_points.hpp"

namespace anisoflux::detail {

/// As in MeshFile::grid_axes.
std::vector<double> find_grid_axes(const CornerPoints& grid);

/// Turns diagonals or upper triangles along those axes into tensors along x, y and z. The result is
/// a diagonal if that holds them all.
CellTable turn_from_grid_axes(const CellTable& tensors, const std::vector<double>& axes);

} // namespace anisoflux::detail
