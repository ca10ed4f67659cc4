#pragma once

#include "io/writers/host_results.hpp"

namespace anisoflux::detail {

/// The cell under each pixel of a plane mesh, or of a slice through a box.
struct Raster {
  struct Axis {
    std::string name;
    double min = 0;
    double max = 1;
    int pixels = 0;

    double centre(int pixel) const { return min + (max - min) * (pixel + 0.5) / pixels; }
  };
  Axis across;
  /// Has no name in one dimension.
  Axis up;
  /// Where the slice is: each other axis with its coordinate.
  std::vector<std::pair<std::string, double>> slice;
  /// Row after row from the bottom; `no_cell` outside the mesh.
  std::vector<Index> cells;
};

Raster rasterise(const HostResults& results);

} // namespace anisoflux::detail
