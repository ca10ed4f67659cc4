#pragma once

// What the [mesh] section of a case file says.

#include <anisoflux/cell_table.hpp>
#include <anisoflux/index.hpp>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace anisoflux::cli {

struct TableSpec {
  std::filesystem::path file;
  TableOptions options;
};

struct BoxSpec {
  std::vector<Index> cells;
  std::vector<double> min;
  std::vector<double> max;
  std::vector<std::vector<double>> coordinates;
  std::vector<bool> periodic;

  /// Cells along each axis, however they were given.
  std::vector<Index> extents() const;
};

struct VoronoiSpec {
  /// 0 if the points are given.
  Index cells = 0;
  std::vector<double> min;
  std::vector<double> max;
  std::uint64_t seed = 1;
  int lloyd = 0;
  CellTable points;
  std::optional<TableSpec> points_file;
};

struct MeshSpec {
  std::string place;
  std::variant<std::filesystem::path, BoxSpec, VoronoiSpec> source;
  /// For a file, as in MeshOptions.
  bool join = false;
  std::optional<bool> periodic{};
  std::vector<double> scale{};
  std::vector<bool> wrap{};
  bool axisymmetric = false;
};

} // namespace anisoflux::cli
