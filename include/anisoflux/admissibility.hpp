#pragma once

#include <anisoflux/mesh.hpp>

#include <string>
#include <vector>

namespace anisoflux {

/// Whether the line between neighbouring cell points is normal to their face, as the `egh` and
/// `egh-normal` schemes require.
struct Admissibility {
  struct Fault {
    Index face = 0;
    /// Names the face, its cells, its position and what is wrong.
    std::string description;
  };

  bool admissible = false;
  /// Whether it is so once neighbours that share their cell point count as one control volume.
  bool admissible_when_merged = false;
  /// The least distance from a cell point to one of its faces, over the cell's diameter. It is
  /// negative if a point lies outside its cell.
  double regularity = 0;
  Index points_outside = 0;
  Index inadmissible_faces = 0;
  /// The worst first; a few at most.
  std::vector<Fault> worst_faces;
};

Admissibility check_admissibility(const Mesh& mesh, const ExecutionSpace& space = {});

} // namespace anisoflux
