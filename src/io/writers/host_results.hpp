#pragma once

// The writers work on host copies, and so need no Kokkos.

#include <anisoflux/cell_table.hpp>
#include <anisoflux/connectivity.hpp>

#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace anisoflux::detail {

/// Points and gradients are in the space of the mesh's vertices, column after column.
struct HostResults {
  /// At most one of these two is set.
  const Connectivity* connectivity = nullptr;
  const std::vector<std::vector<double>>* box = nullptr;
  /// Two perpendicular directions within a plane mesh.
  std::array<std::array<double, 3>, 2> plane{{{1, 0, 0}, {0, 1, 0}}};

  std::vector<double> values;
  // Each writer gets only those that it needs.
  std::vector<double> points;
  std::vector<double> gradients;
  std::vector<double> measures;
  std::vector<int> regions;
  const std::map<std::string, CellTable>* fields = nullptr;
  bool has_gradients = false;
  /// Whether to write which cells were not left out.
  bool marks_active = false;

  std::size_t cells() const { return values.size(); }
};

/// x, y, z, x4 and so on.
inline std::string name_of_axis(std::size_t axis) {
  return axis < 3 ? std::string(1, "xyz"[axis]) : 'x' + std::to_string(axis + 1);
}

void write_vtu_file(const std::filesystem::path& path, const HostResults& results);
/// `results` tells the fields, which are the same in each piece.
void write_pvtu_file(const std::filesystem::path& path,
                     const std::vector<std::filesystem::path>& pieces, const HostResults& results);
void write_csv_file(const std::filesystem::path& path, const HostResults& results);
void write_png_file(const std::filesystem::path& path, const HostResults& results);

} // namespace anisoflux::detail
