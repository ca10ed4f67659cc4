#pragma once

#include "mesh/geometry.hpp"

namespace anisoflux::detail {

/// How the faces of the cells lead to unknowns and to each other. It is found once, so that later
/// kernels neither search nor follow chains of indices.
struct Links {
  /// For each entry of `cell_faces`: the unknown beyond that face, or `no_cell` on the boundary.
  Array<const Index> unknowns{};
  /// For each face and each of its sides: its position among the faces of that side's cell.
  Table<const Index> positions{};
  /// Whether a cell has no boundary face and no periodic one, so that no data enters its δ.
  Array<const bool> is_inner{};

  KOKKOS_FUNCTION int position(const HalfFace& half) const {
    return positions(half.face, half.side);
  }
  /// In the cell beyond.
  KOKKOS_FUNCTION int opposite_position(const HalfFace& half) const {
    return positions(half.face, 1 - half.side);
  }
};

/// The links of the given cells. `unknown_of_face` is empty if the unknowns are in the cells.
Links link_cells(const ExecutionSpace& space, const Geometry& geometry,
                 const Array<const Index>& cells, const Array<const Index>& unknown_of_face = {});

} // namespace anisoflux::detail
