#pragma once

#include <anisoflux/mesh.hpp>

#include <cstdint>
#include <vector>

namespace anisoflux::detail {

/// Which cells and faces meet, on the host.
class Topology {
public:
  Topology(const ExecutionSpace& space, const Mesh& mesh);

  Index face_count() const { return static_cast<Index>(face_cells_.size() / 2); }
  Index cell_of(Index face, int side) const {
    return face_cells_[side * face_cells_.size() / 2 + face];
  }
  int side_of(Index face, Index cell) const { return cell_of(face, 0) == cell ? 0 : 1; }
  Index neighbour(Index cell, Index face) const { return cell_of(face, 1 - side_of(face, cell)); }

  int faces_of(Index cell) const { return cells.offsets[cell + 1] - cells.offsets[cell]; }
  Index face(Index cell, int local) const { return cells.items[cells.offsets[cell] + local]; }

  /// The faces of each cell.
  IndexLists cells;

private:
  std::vector<Index> face_cells_;
};

/// A row reads the forms of the cell's neighbours, and those read the tensors of theirs.
inline constexpr int ghost_layers = 2;

/// For each cell, the steps across faces from the nearest cell of `rank`; `ghost_layers` + 1 stands
/// for more. Cells that share their point may be merged, so a step between them does not count.
std::vector<std::uint8_t> find_layers(const ExecutionSpace& space, const Mesh& mesh,
                                      const Topology& topology, const std::vector<int>& owners,
                                      int rank);

/// The given cells with their vertices, and no tags or names.
Connectivity select_cells(const Connectivity& whole, const std::vector<Index>& cells);

/// The rank of each cell, by METIS.
std::vector<int> partition_cells(const Topology& topology, int ranks);

} // namespace anisoflux::detail
