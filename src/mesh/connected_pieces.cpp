#include "mesh/control_volumes.hpp"
#include "support/kernels.hpp"

namespace anisoflux::detail {
namespace {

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

} // namespace

Array<Index> connected_pieces(const ExecutionSpace& space, const Mesh& mesh,
                              const Array<const Index>& joins) {
  const Index count = mesh.cell_count();
  const Table<const Index> cells = mesh.arrays().face_cells;
  const Forest forest{allocate<Index>(space, "anisoflux::mesh::parents", count)};
  auto pieces = allocate<Index>(space, "anisoflux::mesh::pieces", count);
  for_each(
      space, "anisoflux::mesh::single_cells", count,
      KOKKOS_LAMBDA(Index cell) { forest.parents(cell) = cell; });
  for_each(
      space, "anisoflux::mesh::join_cells", mesh.face_count(), KOKKOS_LAMBDA(Index face) {
        if (cells(face, 1) != no_cell && (joins.extent(0) == 0 || joins(face) != 0)) {
          forest.join(cells(face, 0), cells(face, 1));
        }
      });
  for_each(
      space, "anisoflux::mesh::pieces", count,
      KOKKOS_LAMBDA(Index cell) { pieces(cell) = forest.root(cell); });
  return pieces;
}

} // namespace anisoflux::detail
