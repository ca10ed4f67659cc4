#pragma once

#include "mesh/mesh_data.hpp"
#include "support/kernels.hpp"
#include "support/quotient.hpp"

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
  /// The last is the number of cells.
  Kokkos::Array<Index, max_dimension + 1> strides{};
  Kokkos::Array<double, max_dimension + 1> inverse_strides{};
  /// The first face on the lower side of each axis. A periodic axis has none there.
  Kokkos::Array<Index, max_dimension> lower_faces{};
  Kokkos::Array<bool, max_dimension> periodic{};

  BoxIndexing() = default;
  explicit BoxIndexing(const BoxGrid& grid) : dimension(static_cast<int>(grid.coordinates.size())) {
    for (int axis = 0; axis < dimension; ++axis) {
      extents[axis] = static_cast<Index>(grid.coordinates[axis].size()) - 1;
      strides[axis] = cell_count;
      periodic[axis] = grid.periodic[axis];
      cell_count *= extents[axis];
    }
    strides[dimension] = cell_count;
    for (int axis = 0; axis <= dimension; ++axis) {
      inverse_strides[axis] = 1.0 / strides[axis];
    }
    inverse_dimension_ = 1.0 / dimension;
    face_count = cell_count * dimension;
    for (int axis = 0; axis < dimension; ++axis) {
      lower_faces[axis] = face_count;
      face_count += periodic[axis] ? 0 : cell_count / extents[axis];
    }
  }

  KOKKOS_FUNCTION bool has_periodic_axis() const {
    bool found = false;
    for (int axis = 0; axis < dimension; ++axis) {
      found = found || periodic[axis];
    }
    return found;
  }

  /// As many lie on the upper sides.
  KOKKOS_FUNCTION Index lower_face_count() const { return face_count - cell_count * dimension; }

  /// `number / strides[axis]`
  KOKKOS_FORCEINLINE_FUNCTION Index layers(Index number, int axis) const {
    return quotient(number, inverse_strides[axis]);
  }

  KOKKOS_FORCEINLINE_FUNCTION Index position(Index cell, int axis) const {
    return layers(cell, axis) - layers(cell, axis + 1) * extents[axis];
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
    return lower_faces[axis] + cell - layers(cell, axis + 1) * (strides[axis + 1] - strides[axis]);
  }

  KOKKOS_FUNCTION Index face(Index cell, int axis, int side) const {
    return face(cell, axis, side, position(cell, axis));
  }

  /// The place of a cell's boundary face among all the boundary faces.
  KOKKOS_FUNCTION Index slot(Index cell, int axis, int side) const {
    if (side == 0) {
      return face(cell, axis, 0, 0) - face_count + 2 * lower_face_count();
    }
    Index before = 0;
    for (int other = 0; other < dimension; ++other) {
      const Index end = cell + (other < axis ? 1 : 0);
      const Index slabs = layers(end, other + 1);
      const Index in_last_layer = end - (slabs + 1) * strides[other + 1] + strides[other];
      before += periodic[other] ? 0 : slabs * strides[other] + max(in_last_layer, 0);
    }
    return before;
  }

  KOKKOS_FUNCTION Place place(Index face_number) const {
    if (face_number < cell_count * dimension) {
      const Index cell = quotient(face_number, inverse_dimension_);
      return {cell, face_number - cell * dimension, 1};
    }
    int axis = dimension - 1;
    while (face_number < lower_faces[axis]) {
      --axis;
    }
    const Index rank = face_number - lower_faces[axis];
    return {rank + layers(rank, axis) * (strides[axis + 1] - strides[axis]), axis, 0};
  }

private:
  double inverse_dimension_ = 1;
};

/// The tag of the faces on one side of a box.
KOKKOS_INLINE_FUNCTION constexpr int side_tag(int axis, int side) { return 2 * axis + side + 1; }

/// "xmin", "ymax", "x4min"
std::string side_name(int axis, int side);

} // namespace anisoflux::detail
