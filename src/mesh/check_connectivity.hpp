#pragma once

#include <anisoflux/connectivity.hpp>

#include <string>

namespace anisoflux::detail {

/// Checks lengths, vertex numbers and coordinates. Returns the cells' dimension.
int check_connectivity(const Connectivity& mesh);

/// The vertices of each cell, polyhedra included, each vertex once.
IndexLists distinct_cell_vertices(const Connectivity& mesh);

/// Ascending, each vertex once.
std::vector<Index> distinct_cell_vertices(const Connectivity& mesh, Index cell);

/// "cell 12 at (0.5, 0.25)", before there is a Mesh.
std::string describe_cell(const Connectivity& mesh, Index cell);

/// "(0.5, 0.25)": the mean of the vertices, without a z of 0.
std::string describe_position(const Connectivity& mesh, const std::vector<Index>& vertices);

} // namespace anisoflux::detail
