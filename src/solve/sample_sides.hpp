#pragma once

#include "diagnostics/mean_flux.hpp"

#include <array>
#include <string>
#include <vector>

namespace anisoflux::detail {

/// How u is made to fall through a sample, for one of the solves that upscale it.
struct Drive {
  /// The boundaries where u is 1 and 0. Empty along a periodic axis, where a mean gradient does it.
  std::array<std::string, 2> sides;
  /// The step over which u falls by 1.
  std::vector<double> edge;
};

struct DrivenSample {
  /// With the sides among its boundaries.
  Mesh mesh;
  /// One for each axis.
  std::vector<Drive> drives;
  /// Holes and cells that are left out included.
  double volume = 0;
  std::vector<std::string> warnings{};
};

/// The sides are those of the bounding box, or else those of a corner-point grid. Throws InputError
/// if the mesh has neither.
DrivenSample find_drives(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                         const Outline& outline);

} // namespace anisoflux::detail
