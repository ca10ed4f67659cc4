#pragma once

#include "mesh/rectilinear.hpp"
#include "support/ranks.hpp"

namespace anisoflux::detail {

/// The interaction regions of a rectilinear mesh in 2D or 3D. A region is made of the corners of
/// the cells that meet at one vertex and reach each other across faces there.
///
/// A region has 2^d slots. Bit i of a slot is set if its cell lies above the vertex along axis i.
struct InteractionRegions {
  AxisFaces faces;
  /// Indexed (region, slot); `no_cell` where the slot is empty.
  Table<const Index> cells;
  /// Indexed (cell, slot): the region in which the cell fills that slot.
  Table<const Index> of_cell;

  KOKKOS_FUNCTION Index count() const { return cells.extent_int(0); }
};

/// The side of a slot's cell, along an axis, on which the vertex lies.
KOKKOS_INLINE_FUNCTION constexpr int side_of_slot(int slot, int axis) {
  return 1 - (slot >> axis & 1);
}

InteractionRegions find_regions(const ExecutionSpace& space, const Geometry& geometry);

/// Whether this rank holds all the cells that share a vertex with one of its own.
bool holds_whole_regions(const ExecutionSpace& space, const Mesh& mesh, const Ownership& owns);

} // namespace anisoflux::detail
