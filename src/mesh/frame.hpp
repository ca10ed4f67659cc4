#pragma once

#include "mesh/mesh_data.hpp"
#include "mesh/vec3.hpp"

namespace anisoflux::detail {

/// The line or plane that the cells lie on. Throws InputError if there is none.
Frame fit_frame(const Connectivity& mesh, int dimension, std::vector<std::string>& warnings);

std::vector<Vec3> to_local(const Frame& frame, int dimension,
                           const std::vector<std::array<double, 3>>& points);

/// Local coordinates carry the rounding of coordinates that are larger by this much.
inline double rounding_offset(const Frame& frame) {
  return frame.tilted ? largest_component(to_vec3(frame.origin)) : 0;
}

} // namespace anisoflux::detail
