#pragma once

// Rectilinear meshes: those whose cells are boxes along the axes, and meet face to face. A mesh
// from make_box is one, and stays one when cells are left out or cut off.

#include "mesh/geometry.hpp"

namespace anisoflux::detail {

bool is_rectilinear(const ExecutionSpace& space, const Mesh& mesh);

/// The faces of each cell of a rectilinear mesh by their direction, for kernels to capture.
class AxisFaces {
public:
  AxisFaces(const ExecutionSpace& space, const Geometry& geometry);

  /// `side` is 0 for the cell's lower face along the axis, and 1 for its upper one.
  KOKKOS_FORCEINLINE_FUNCTION HalfFace operator()(const Geometry& geometry, Index cell, int axis,
                                                  int side) const {
    return geometry.half_face(cell, places_(cell, 2 * axis + side));
  }

private:
  Table<const std::int8_t> places_;
};

} // namespace anisoflux::detail
