#pragma once

// A corner-point grid is a set of straight pillars, with each cell's eight corners given as depths
// on its four pillars. Neighbours need not share corners: across a fault, a cell faces parts of
// several others.

#include "io/formats/eclipse/deck.hpp"
#include "io/mesh_source.hpp"

namespace anisoflux::detail {

/// The cells of a grid that are active and have a volume, by their corners.
struct CornerPoints {
  GridShape shape{};
  /// On each pillar they are numbered in the order of the layers. z is upward.
  std::vector<std::array<double, 3>> vertices;
  /// For each point of the (nx + 1) by (ny + 1) lattice, its pillar. Equal pillars are one.
  std::vector<Index> pillars;
  /// Each cell's number in the whole grid, ascending.
  std::vector<std::int64_t> numbers;
  /// The corners towards layer 1 and then the others, each four as (i, j), (i + 1, j),
  /// (i + 1, j + 1), (i, j + 1).
  std::vector<std::array<Index, 8>> corners;
  /// The cells of column `j * nx + i`, in the order of the layers.
  IndexLists columns;
  /// Whether layer 1 is the highest.
  bool starts_at_top = true;

  /// In the order of a cell's corners.
  std::array<Index, 4> pillars_of(std::int64_t column) const;
};

/// From COORD and ZCORN, or from DX, DY, DZ and TOPS.
CornerPoints find_corner_points(const Deck& deck, ExpansionBudget& budget,
                                std::vector<std::string>& warnings);

/// Makes the cells into hexahedra, or into polyhedra where a fault divides their faces, and notes
/// the faces that `deck` seals or gives a multiplier.
void connect_corner_points(CornerPoints grid, const Deck& deck, ExpansionBudget& budget,
                           MeshSource& source);

} // namespace anisoflux::detail
