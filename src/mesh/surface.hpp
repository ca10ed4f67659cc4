#pragma once

#include "mesh/mesh_data.hpp"
#include "mesh/vec3.hpp"

namespace anisoflux::detail {

/// A side without a partner.
struct OuterSide {
  Index cell;
  /// Of unit length and outward, in local coordinates.
  Vec3 normal;
  double measure;
  /// The cell's measure over the side's.
  double depth;
};

/// The boundary of a mesh, on the host.
struct Surface {
  int dimension = 0;
  std::vector<OuterSide> sides;
  IndexLists corners;

  std::vector<Index> corners_of(Index side) const {
    return {corners.items.begin() + corners.offsets[side],
            corners.items.begin() + corners.offsets[side + 1]};
  }
};

/// Returns a tag for each side, and sets `boundaries` to the groups that hold one.
std::vector<int> name_boundaries(const Connectivity& mesh, const Frame& frame,
                                 const Surface& surface, std::vector<Group>& boundaries,
                                 std::vector<std::string>& warnings);

/// Warns where the boundary touches itself, and throws InputError where it covers itself.
/// `vertices` are in local coordinates.
void find_inner_walls(const Connectivity& mesh, const Frame& frame,
                      const std::vector<Vec3>& vertices, const Surface& surface,
                      std::vector<std::string>& warnings);

} // namespace anisoflux::detail
