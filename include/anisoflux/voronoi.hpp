#pragma once

/// @file
/// Voronoi meshes. Link to `anisoflux::io`.

#include <anisoflux/mesh.hpp>

#include <array>
#include <cstdint>
#include <vector>

namespace anisoflux {

/// The Voronoi cells of some sites, clipped to a box in 2 or 3 dimensions. The sides are named as
/// those of a Box.
struct Voronoi {
  /// The number of sites to draw at random; 0 if `points` are given.
  Index cells = 0;
  /// The box's lower corner. Its length is the dimension.
  std::vector<double> min{0, 0};
  /// The box's upper corner.
  std::vector<double> max{1, 1};
  /// The seed of the random sites. It draws the same ones on every platform.
  std::uint64_t seed = 1;
  /// Each step moves the sites to their cells' centroids, which makes the cells rounder.
  int lloyd_steps = 0;
  /// Distinct sites strictly inside the box, in the order of their cells. In 2D, z is 0.
  std::vector<std::array<double, 3>> points{};
};

/// Builds the Voronoi mesh. It is admissible, with the sites as its cell points. Part of
/// `anisoflux::io`. Throws InputError.
Mesh make_voronoi(const Voronoi& voronoi, const ExecutionSpace& space = {});

} // namespace anisoflux
