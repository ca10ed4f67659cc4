#pragma once

// Which row of a table belongs to which cell, by the table's coordinates.

#include <anisoflux/cell_table.hpp>

#include <cstdint>
#include <vector>

namespace anisoflux::detail {

/// Where the cells lie, along the axes that a table gives.
struct CellSites {
  CellTable centroids;
  /// The cell points, at which the library's own outputs give values.
  CellTable points;
  /// The distances from each centroid to the nearest and the furthest centroid of a face.
  std::vector<double> inner;
  std::vector<double> outer;
  /// Otherwise cells that lie apart may have the same coordinates here.
  bool has_all_axes = true;
};

/// The first cell whose row has a point that cannot lie in it, or -1.
std::int64_t find_stray_row(const CellTable& points, const std::vector<std::int64_t>& rows,
                            const CellSites& cells);

/// The row of each cell, or empty if the points are not those of the cells. `usual` are the rows
/// that the cells would take without coordinates.
std::vector<std::int64_t> match_cells(const CellTable& points, std::vector<std::int64_t> usual,
                                      const CellSites& cells);

} // namespace anisoflux::detail
