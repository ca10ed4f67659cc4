#pragma once

// The steps of make_mesh, for a reader that joins or parts faces between them.

#include "mesh/sides.hpp"
#include "mesh/surface.hpp"

namespace anisoflux::detail {

/// A mesh whose cells are measured and whose sides are matched, before it has faces.
struct MeshDraft {
  Frame frame;
  /// In local coordinates.
  std::vector<Vec3> vertices;
  Sides sides;
  /// As from match_sides.
  Array<Index> partners;
  /// The sides without a partner, in the order of `surface`.
  Array<Index> outer;
  Surface surface;
  /// Read for the sides that end up on the boundary.
  Array<int> side_tags;
  /// Whether some partners lie apart.
  bool is_periodic = false;
  MeshArrays arrays;
  std::vector<std::string> warnings;
};

MeshDraft draft_mesh(const ExecutionSpace& space, const Connectivity& mesh);

/// `tags` has one for each side of the surface.
void tag_sides(const ExecutionSpace& space, const std::vector<int>& tags, MeshDraft& draft);

Mesh finish_mesh(const ExecutionSpace& space, Connectivity mesh, MeshDraft draft);

} // namespace anisoflux::detail
