#pragma once

// A symmetric linear system in a scratch file, from which each contender reads the same bits.

#include <anisoflux/index.hpp>

#include <cmath>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace anisoflux::bench {

struct HostSystem {
  double anisotropy = 0;
  double tolerance = 0;
  std::vector<Index> offsets;
  std::vector<Index> columns;
  std::vector<double> values;
  std::vector<double> rhs;
  /// The cells along each axis, if multigrid is to know them.
  std::vector<Index> grid;
};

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
  write_array(file, std::vector<double>{system.anisotropy});
  write_array(file, std::vector<double>{system.tolerance});
  write_array(file, system.offsets);
  write_array(file, system.columns);
  write_array(file, system.values);
  write_array(file, system.rhs);
  write_array(file, system.grid);
  if (!file.flush()) {
    throw std::runtime_error("cannot write " + path);
  }
}

inline HostSystem read_system(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {read_array<double>(file).at(0), read_array<double>(file).at(0), read_array<Index>(file),
          read_array<Index>(file),        read_array<double>(file),       read_array<double>(file),
          read_array<Index>(file)};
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
