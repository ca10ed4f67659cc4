#include "io/lattice.hpp"

#include "io/limits.hpp"
#include "io/vtk_cell_types.hpp"

#include <algorithm>

namespace anisoflux::detail {

std::uint8_t lattice_cell_type(const Lattice& lattice) {
  constexpr std::array<std::uint8_t, 4> by_flat_axes{vtk_cell::hexahedron, vtk_cell::quad,
                                                     vtk_cell::line, vtk_cell::vertex};
  return by_flat_axes[std::count(lattice.begin(), lattice.end(), 1)];
}

std::size_t lattice_cell_count(const Lattice& lattice) {
  std::size_t count = 1;
  for (const std::size_t points : lattice) {
    count *= std::max<std::size_t>(points - 1, 1);
  }
  return count;
}

IndexLists lattice_cells(const Lattice& lattice) {
  std::vector<std::size_t> corners{0};
  Lattice cells{};
  std::size_t stride = 1;
  for (std::size_t axis = 0; axis < 3; stride *= lattice[axis++]) {
    cells[axis] = std::max<std::size_t>(lattice[axis] - 1, 1);
    const std::size_t count = lattice[axis] > 1 ? corners.size() : 0;
    for (std::size_t i = 0; i < count; ++i) {
      corners.push_back(corners[count == 2 ? 1 - i : i] + stride); // round the base, then above it
    }
  }
  IndexLists lists;
  lists.items.reserve(cells[0] * cells[1] * cells[2] * corners.size());
  for (std::size_t k = 0; k < cells[2]; ++k) {
    for (std::size_t j = 0; j < cells[1]; ++j) {
      for (std::size_t i = 0; i < cells[0]; ++i) {
        for (const auto corner : corners) {
          lists.items.push_back(static_cast<Index>((k * lattice[1] + j) * lattice[0] + i + corner));
        }
        close_checked(lists);
      }
    }
  }
  return lists;
}

std::vector<double> lattice_points(const std::array<std::vector<double>, 3>& axes) {
  std::vector<double> points;
  points.reserve(3 * axes[0].size() * axes[1].size() * axes[2].size());
  for (const double z : axes[2]) {
    for (const double y : axes[1]) {
      for (const double x : axes[0]) {
        points.insert(points.end(), {x, y, z});
      }
    }
  }
  return points;
}

} // namespace anisoflux::detail
