#pragma once

#include "mesh/mesh_data.hpp"

namespace anisoflux::detail {

/// The numbering of a box in closed form, to be captured by kernels. Each cell owns its upper
/// faces, `cell * dimension + axis`. The lower sides of the box follow, axis after axis, each in
/// the order of its cells. A `side` is 0 for the lower one and 1 for the upper.
struct BoxIndexing {
  struct Place {
    /// The face's first cell.
    Index cell;
    int axis;
    int side;
  };

  int dimension = 0;
  Index cell_count = 1;
  Index face_count = 0;
  Kokkos::Array<Index, max_dimension> extents{};
  Kokkos::Array<Index, max_dimension> strides{};
  /// The first face on the lower side of each axis. A periodic axis has none there.
  Kokkos::Array<Index, max_dimension> lower_faces{};
  Kokkos::Array<bool, max_dimension> periodic{};

  explicit BoxIndexing(const BoxGrid& grid) : dimension(static_cast<int>(grid.coordinates.size())) {
    for (int axis = 0; axis < dimension; ++axis) {
      extents[axis] = static_cast<Index>(grid.coordinates[axis].size()) - 1;
      strides[axis] = cell_count;
      periodic[axis] = grid.periodic[axis];
      cell_count *= extents[axis];
    }
    face_count = cell_count * dimension;
    for (int axis = 0; axis < dimension; ++axis) {
      lower_faces[axis] = face_count;
      face_count += periodic[axis] ? 0 : cell_count / extents[axis];
    }
  }

  KOKKOS_FUNCTION Index position(Index cell, int axis) const {
    return cell / strides[axis] % extents[axis];
  }

  /// `at` is the cell's position along the axis. Gives `no_cell` across the boundary.
  KOKKOS_FUNCTION Index neighbour(Index cell, int axis, int side, Index at) const {
    const Index step = side == 0 ? -strides[axis] : strides[axis];
    if (at != (side == 0 ? 0 : extents[axis] - 1)) {
      return cell + step;
    }
    return periodic[axis] ? cell - step * (extents[axis] - 1) : no_cell;
  }

  KOKKOS_FUNCTION Index neighbour(Index cell, int axis, int side) const {
    return neighbour(cell, axis, side, position(cell, axis));
  }

  /// `at` is the cell's position along the axis.
  KOKKOS_FUNCTION Index face(Index cell, int axis, int side, Index at) const {
    const Index owner = side == 0 ? neighbour(cell, axis, 0, at) : cell;
    if (owner != no_cell) {
      return owner * dimension + axis;
    }
    const Index stride = strides[axis];
    return lower_faces[axis] + cell % stride + cell / (stride * extents[axis]) * stride;
  }

  KOKKOS_FUNCTION Index face(Index cell, int axis, int side) const {
    return face(cell, axis, side, position(cell, axis));
  }

  KOKKOS_FUNCTION Place place(Index face_number) const {
    if (face_number < cell_count * dimension) {
      return {face_number / dimension, face_number % dimension, 1};
    }
    int axis = dimension - 1;
    while (face_number < lower_faces[axis]) {
      --axis;
    }
    const Index rank = face_number - lower_faces[axis];
    const Index stride = strides[axis];
    return {rank % stride + rank / stride * stride * extents[axis], axis, 0};
  }
};

/// The tag of the faces on one side of a box.
KOKKOS_INLINE_FUNCTION constexpr int side_tag(int axis, int side) { return 2 * axis + side + 1; }

/// "xmin", "ymax", "x4min"
std::string side_name(int axis, int side);

} // namespace anisoflux::detail
