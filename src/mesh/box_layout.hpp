#pragma once

#include "mesh/box_indexing.hpp"

namespace anisoflux::detail {

/// The numbering and the geometry of a box in closed form, to be captured by kernels.
struct BoxLayout : BoxIndexing {
  /// The coordinates of the faces, one axis after another.
  Array<const double> coordinates;
  /// Beside each, the width of the cell that begins there, and its reciprocal.
  Array<const double> widths;
  Array<const double> inverse_widths;
  Kokkos::Array<Index, max_dimension> starts{};

  BoxLayout() = default;
  BoxLayout(const ExecutionSpace& space, const BoxGrid& grid);

  KOKKOS_FUNCTION double coordinate(int axis, Index at) const {
    return coordinates(starts[axis] + at);
  }
  KOKKOS_FUNCTION double centre(int axis, Index at) const {
    return 0.5 * coordinate(axis, at) + 0.5 * coordinate(axis, at + 1);
  }
  KOKKOS_FORCEINLINE_FUNCTION const double& width(int axis, Index at) const {
    return widths(starts[axis] + at);
  }
  KOKKOS_FORCEINLINE_FUNCTION const double& inverse_width(int axis, Index at) const {
    return inverse_widths(starts[axis] + at);
  }
  KOKKOS_FUNCTION double length(int axis) const {
    return coordinate(axis, extents[axis]) - coordinate(axis, 0);
  }

  /// The product of a cell's widths along all axes but `skipped`: its volume, or a face's area.
  KOKKOS_FUNCTION double measure(Index cell, int skipped = -1) const {
    double product = 1;
    for (int axis = 0; axis < dimension; ++axis) {
      product *= axis == skipped ? 1 : width(axis, position(cell, axis));
    }
    return product;
  }

  KOKKOS_FUNCTION double centroid(const Place& face, int i) const {
    const Index at = position(face.cell, i);
    return i == face.axis ? coordinate(i, at + face.side) : centre(i, at);
  }

  /// As MeshArrays::face_shifts.
  KOKKOS_FUNCTION double shift(const Place& face, int i) const {
    return i == face.axis && periodic[i] && position(face.cell, i) == extents[i] - 1 ? length(i)
                                                                                     : 0;
  }
};

} // namespace anisoflux::detail
