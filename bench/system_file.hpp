#pragma once

// A symmetric linear system in a scratch file, from which each contender reads the same bits.

#include <anisoflux/index.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace anisoflux::bench {

struct HostSystem {
  double tolerance = 0;
  std::vector<Index> offsets;
  std::vector<Index> columns;
  std::vector<double> values;
  std::vector<double> rhs;
  /// The cells along each axis, if the mesh is a box.
  std::vector<Index> grid;
  /// See `count_stencil_points`.
  int stencil_points = 0;
};

using Position = std::array<Index, 3>;

/// Where a row's cell lies in a box of two or three dimensions.
inline Position position_of(const HostSystem& system, Index row) {
  const Index line = row / system.grid[0];
  return {row % system.grid[0], line % system.grid[1], line / system.grid[1]};
}

/// The size of the least of PFMG's stencils that holds the matrix: 5 or 9 in 2D, and 7, 19 or 27 in
/// 3D. It is 0 if none does.
inline int count_stencil_points(const HostSystem& system) {
  const std::size_t dimension = system.grid.size();
  const auto rows = static_cast<Index>(system.rhs.size());
  if (dimension < 2 || dimension > 3 ||
      rows != system.grid[0] * system.grid[1] * (dimension == 3 ? system.grid[2] : 1)) {
    return 0;
  }
  int reach = 1; // the most axes along which two coupled cells differ
  for (Index row = 0; row < rows; ++row) {
    const Position from = position_of(system, row);
    for (Index k = system.offsets[row]; k < system.offsets[row + 1]; ++k) {
      const Position to = position_of(system, system.columns[k]);
      int squares = 0;
      for (int axis = 0; axis < 3; ++axis) {
        const int step = std::min(2, std::abs(to[axis] - from[axis]));
        squares += step * step;
      }
      reach = system.values[k] == 0 ? reach : std::max(reach, squares);
    }
  }
  constexpr std::array<std::array<int, 3>, 2> points{{{5, 9, 0}, {7, 19, 27}}};
  return reach > 3 ? 0 : points[dimension - 2][reach - 1];
}

template <class T> void write_array(std::ostream& file, const std::vector<T>& array) {
  const std::uint64_t size = array.size();
  file.write(reinterpret_cast<const char*>(&size), sizeof(size));
  file.write(reinterpret_cast<const char*>(array.data()), std::streamsize(size * sizeof(T)));
}

template <class T> std::vector<T> read_array(std::istream& file) {
  std::uint64_t size = 0;
  file.read(reinterpret_cast<char*>(&size), sizeof(size));
  std::vector<T> array(file ? size : 0);
  file.read(reinterpret_cast<char*>(array.data()), std::streamsize(array.size() * sizeof(T)));
  if (!file) {
    throw std::runtime_error("the system's file is missing or cut short");
  }
  return array;
}

inline void write_system(const std::string& path, const HostSystem& system) {
  std::ofstream file(path, std::ios::binary);
  write_array(file, std::vector<double>{system.tolerance});
  write_array(file, system.offsets);
  write_array(file, system.columns);
  write_array(file, system.values);
  write_array(file, system.rhs);
  write_array(file, system.grid);
  write_array(file, std::vector<int>{system.stencil_points});
  if (!file.flush()) {
    throw std::runtime_error("cannot write " + path);
  }
}

inline HostSystem read_system(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {read_array<double>(file).at(0), read_array<Index>(file),  read_array<Index>(file),
          read_array<double>(file),       read_array<double>(file), read_array<Index>(file),
          read_array<int>(file).at(0)};
}

/// ‖b − A x‖ / ‖b‖. Neither contender's own figure is trusted.
inline double true_residual(const HostSystem& system, const std::vector<double>& x) {
  double norm = 0;
  double total = 0;
  for (std::size_t row = 0; row < x.size(); ++row) {
    double residual = system.rhs[row];
    norm += residual * residual;
    for (Index k = system.offsets[row]; k < system.offsets[row + 1]; ++k) {
      residual -= system.values[k] * x[system.columns[k]];
    }
    total += residual * residual;
  }
  return std::sqrt(total / norm);
}

} // namespace anisoflux::bench
