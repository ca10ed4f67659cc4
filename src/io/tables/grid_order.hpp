#pragma once

// The order of a table's rows on a grid, whose cells are numbered with x fastest.

#include <anisoflux/cell_table.hpp>

#include <cstdint>
#include <string>
#include <vector>

namespace anisoflux::detail {

/// The extents of more than one cell. A section may leave out the others.
std::vector<std::int64_t> thick_axes(std::vector<std::int64_t> extents);

/// "4 x 3"
std::string describe_shape(const std::vector<std::int64_t>& extents);

/// 0 for no grid. Refuses an extent below 1, and more cells than a file could describe.
std::int64_t grid_size(const std::vector<std::int64_t>& grid);

/// For each cell, the row that holds it in a file that runs down y and z.
std::vector<std::int64_t> top_first_order(const std::vector<std::int64_t>& grid);

/// If the points are the nodes of a lattice with the grid's shape, the row of each cell. Otherwise
/// empty. Only the order of the points along each axis counts.
std::vector<std::int64_t> lattice_order(const CellTable& points,
                                        const std::vector<std::int64_t>& grid);

} // namespace anisoflux::detail
