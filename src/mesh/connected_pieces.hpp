#pragma once

#include "mesh/lean_geometry.hpp"
#include "support/kernels.hpp"

namespace anisoflux::detail {

/// Union-find without locks. A parent is never higher than its child and always in the same piece,
/// so a stale read or a lost shortcut only costs time, and each root is its piece's lowest cell.
struct Forest {
  Array<Index> parents;

  KOKKOS_FUNCTION Index root(Index cell) const {
    volatile Index* const parent_of = parents.data();
    Index parent = parent_of[cell];
    while (parent != cell) {
      const Index grandparent = parent_of[parent];
      if (grandparent != parent) {
        parent_of[cell] = grandparent;
      }
      cell = parent;
      parent = grandparent;
    }
    return cell;
  }

  KOKKOS_FUNCTION void join(Index a, Index b) const {
    while (true) {
      a = root(a);
      b = root(b);
      const Index high = max(a, b);
      if (a == b || Kokkos::atomic_compare_exchange(&parents(high), high, min(a, b)) == high) {
        return;
      }
    }
  }
};

/// For each cell, the lowest cell that it reaches across the faces that join. `joins(cell, half)`
/// is asked once for each interior face, from its first cell.
template <class Joins>
Array<Index> pieces_joined_by(const ExecutionSpace& space, const LeanGeometry& geometry,
                              const Joins& joins) {
  const Index count = geometry.cell_count;
  const Forest forest{first_numbers(space, "anisoflux::mesh::parents", count)};
  auto pieces = allocate<Index>(space, "anisoflux::mesh::pieces", count);
  // A box finds the faces of a cell quickly. Any other mesh stores the cells of a face in order.
  for_each(
      space, "anisoflux::mesh::join_cells", geometry.is_box() ? count : geometry.face_count,
      KOKKOS_LAMBDA(Index item) {
        const auto join = [&](Index cell, const HalfFace& half) {
          if (half.side == 0 && !half.on_boundary() && joins(cell, half)) {
            forest.join(cell, half.neighbour);
          }
        };
        if (geometry.is_box()) {
          for (int a = 0; a < geometry.faces_of(item); ++a) {
            join(item, geometry.half_face(item, a));
          }
          return;
        }
        const Index later = geometry.face_cells(item_ahead(item, geometry.face_count), 1);
        read_ahead(&forest.parents(max(later, 0)), 0);
        join(geometry.face_cells(item, 0), geometry.first_half(item));
      });
  for_each(
      space, "anisoflux::mesh::pieces", count,
      KOKKOS_LAMBDA(Index cell) { pieces(cell) = forest.root(cell); });
  return pieces;
}

} // namespace anisoflux::detail
