#pragma once

#include <anisoflux/cell_table.hpp>
#include <anisoflux/connectivity.hpp>

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace anisoflux::detail {

/// Two parts of the boundary, one a translated copy of the other, that are to be joined.
struct PeriodicLink {
  std::array<double, 3> translation{};
  /// The vertices of both parts, ascending. Empty if the file does not list them.
  std::vector<Index> vertices;
  /// Whether it is an error if a side among those vertices finds no partner.
  bool must_match = false;
};

/// What a mesh file holds, before any geometry.
struct MeshSource {
  /// Of a box, only the regions and the cells' tags.
  Connectivity connectivity;
  /// Of a box, the coordinates of the faces along each axis. Otherwise empty.
  std::vector<std::vector<double>> box;
  std::map<std::string, CellTable> fields;
  std::vector<std::string> warnings;

  std::vector<PeriodicLink> periodic;
  /// Pairs of cells whose common faces pass nothing.
  std::vector<std::array<Index, 2>> sealed;
  /// Pairs of cells, the lower first, and the factor on the flow through their common faces.
  std::vector<std::pair<std::array<Index, 2>, double>> multipliers;
  /// Of a corner-point grid, as in MeshFile. Otherwise empty.
  std::vector<std::int64_t> grid;
  std::vector<std::int64_t> grid_cells;
  std::vector<double> grid_axes;
};

/// What a parser is given.
struct MeshInput {
  /// Gunzipped. Text has no byte-order mark, and is not UTF-16 or UTF-32.
  std::string_view bytes;
  /// Where the file lies, for those that it refers to. Empty if it is only in memory.
  std::filesystem::path path{};
};

struct MeshFormat {
  const char* name;
  bool is_binary;
  bool (*recognises)(std::string_view bytes);
  /// Its messages give the line or the byte, but no path.
  MeshSource (*parse)(const MeshInput& input);
};

/// In the order in which they are tried.
const std::vector<MeshFormat>& mesh_formats();

/// Tells the format by content.
MeshSource parse_mesh(std::string bytes, const std::filesystem::path& path = {});

/// The same for a file. Messages start with the path.
MeshSource read_mesh_source(const std::filesystem::path& path);

} // namespace anisoflux::detail
