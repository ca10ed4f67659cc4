#pragma once

// VTK's structured pieces: images, rectilinear grids and structured grids.

#include "io/formats/vtk/vtk_grid.hpp"

namespace anisoflux::detail {

/// `extent` holds the first and the last point along each axis. None if it is empty.
std::optional<Lattice> lattice_of_extent(const std::array<double, 6>& extent,
                                         const std::string& place);

/// Scanners store a value for each point of an image, and none for its cells. If the piece is like
/// that, gives it a cell around each point.
void take_points_as_voxels(VtkPiece& piece);

/// Refuses a structured piece whose points do not fit its extent.
void check_lattice(const VtkPiece& piece, ExpansionBudget& budget);

/// The coordinates along each axis if the piece is a box along x, in the x-y plane or in space,
/// with its cells in a box's order. Otherwise empty.
std::vector<std::vector<double>> lattice_as_box(const VtkPiece& piece);

/// Lists the points and the cells of a structured piece.
void list_lattice(VtkPiece& piece, ExpansionBudget& budget);

} // namespace anisoflux::detail
