#pragma once

#include <anisoflux/cell_table.hpp>
#include <anisoflux/connectivity.hpp>

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// What a mesh file holds, before any geometry.
struct MeshSource {
  Connectivity connectivity;
  std::map<std::string, CellTable> fields;
  std::vector<std::string> warnings;
};

/// Tells the format by content. Messages start with the path.
MeshSource read_mesh_source(const std::filesystem::path& path);

// The parsers. Their messages give the line or the byte, but no path.
MeshSource parse_mesh(std::string bytes);
MeshSource parse_gmsh(std::string_view bytes);
MeshSource parse_vtu(std::string_view bytes);
MeshSource parse_legacy_vtk(std::string_view bytes);
MeshSource parse_fvca5(std::string_view text);
MeshSource parse_fvca6(std::string_view text);

} // namespace anisoflux::detail
