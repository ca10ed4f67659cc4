#pragma once

/// @file
/// Whether a mesh suits the schemes `egh` and `egh-normal`.

#include <anisoflux/mesh.hpp>

#include <string>
#include <vector>

namespace anisoflux {

/// The result of check_admissibility. A mesh is admissible if the line between neighbouring cell
/// points is normal to their face, as the `egh` and `egh-normal` schemes require.
struct Admissibility {
  /// A face that is not admissible.
  struct Fault {
    /// The face's number.
    Index face = 0;
    /// Names the face, its cells, its position and what is wrong.
    std::string description;
  };

  /// Whether every face is admissible.
  bool admissible = false;
  /// Whether it is so once neighbours that share their cell point count as one control volume.
  bool admissible_when_merged = false;
  /// The least distance from a cell point to one of its faces, over the cell's diameter. It is
  /// negative if a point lies outside its cell.
  double regularity = 0;
  /// The number of cells whose point lies outside them.
  Index points_outside = 0;
  /// The number of faces that are not admissible.
  Index inadmissible_faces = 0;
  /// A few of those faces at most, the worst first.
  std::vector<Fault> worst_faces;
};

/// Examines every face and every cell point of the mesh.
Admissibility check_admissibility(const Mesh& mesh, const ExecutionSpace& space = {});

} // namespace anisoflux
