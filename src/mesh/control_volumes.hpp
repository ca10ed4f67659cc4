#pragma once

#include <anisoflux/mesh.hpp>

namespace anisoflux::detail {

/// The mesh that a scheme works on: the caller's, with cells merged, left out or renumbered.
/// Where it is the caller's own, all the maps are empty.
struct ControlVolumes {
  Mesh mesh;
  /// For each of the caller's cells, or `no_cell` if it is left out.
  Array<const Index> volume_of_cell{};
  /// The caller's cells in each volume, ascending.
  Array<const Index> member_offsets{};
  Array<const Index> members{};
  /// The caller's number for each face. Faces inside a volume or between cells left out are gone.
  Array<const Index> face_origin{};
  /// 1, or −1 where the face was turned round because its first cell is left out.
  Array<const double> face_sign{};

  bool is_identity() const { return volume_of_cell.extent(0) == 0; }
};

/// For each cell, the lowest cell that it reaches across the faces whose `joins` is not 0, or
/// across any face if `joins` is empty.
Array<Index> connected_pieces(const ExecutionSpace& space, const Mesh& mesh,
                              const Array<const Index>& joins);

/// 1 for each face whose two cells share their point, else 0.
Array<Index> faces_between_coincident_points(const ExecutionSpace& space, const Mesh& mesh);

/// `leaders` holds for each cell the lowest cell of its volume, or `no_cell` to leave it out; if it
/// is empty, each cell is a volume. Volumes and faces are ordered for locality. The caller's mesh
/// is returned when nothing is merged or left out and its order is good already, as a box's is.
ControlVolumes make_control_volumes(const ExecutionSpace& space, const Mesh& mesh,
                                    const Array<const Index>& leaders);

/// The given cells, in that order, each a volume. A face to another cell gets `cut_tag`.
ControlVolumes cut_out_cells(const ExecutionSpace& space, const Mesh& mesh,
                             const Array<const Index>& cells);

/// The quick part of check_admissibility.
bool is_admissible(const ExecutionSpace& space, const Mesh& mesh);

} // namespace anisoflux::detail
