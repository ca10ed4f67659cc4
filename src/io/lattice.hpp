#pragma once

#include <anisoflux/connectivity.hpp>

#include <array>
#include <cstdint>
#include <vector>

namespace anisoflux::detail {

/// Points along each axis of a grid, numbered with x fastest. An axis of one point is flat.
using Lattice = std::array<std::size_t, 3>;

/// VTK's line, quad or hexahedron.
std::uint8_t lattice_cell_type(const Lattice& lattice);
std::size_t lattice_cell_count(const Lattice& lattice);
IndexLists lattice_cells(const Lattice& lattice);

/// x y z of each point.
std::vector<double> lattice_points(const std::array<std::vector<double>, 3>& axes);

} // namespace anisoflux::detail
