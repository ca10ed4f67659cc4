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

class BoxTree;

/// Whether another part of the mesh lies just outside a side. `tree` holds the sides, and an
/// overlap within `tolerance` does not count.
bool lies_within_mesh(const Surface& surface, const std::vector<Vec3>& vertices,
                      const BoxTree& tree, Index side, double tolerance);

/// Warns where the boundary touches itself or runs through the mesh, and throws InputError where it
/// covers itself. `vertices` are in local coordinates.
void find_inner_walls(const Connectivity& mesh, const Frame& frame,
                      const std::vector<Vec3>& vertices, const Surface& surface,
                      std::vector<std::string>& warnings);

} // namespace anisoflux::detail
