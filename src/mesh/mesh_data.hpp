#pragma once

#include "support/access.hpp"
#include "support/on_demand.hpp"

#include <anisoflux/mesh.hpp>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace anisoflux::detail {

using Frame = Mesh::Frame;

/// The structure of a mesh from make_box. A cell lists its faces as x−, x+, y−, y+, ... An interior
/// face has the lower cell first; a periodic one lies on the upper side, and has the last cell
/// first.
struct BoxGrid {
  std::vector<std::vector<double>> coordinates;
  std::vector<bool> periodic;
};

/// Checks the box, and lists its coordinates.
BoxGrid make_box_grid(const Box& box);

/// The tag of the two sides of a sealed face, which pass nothing and take no condition.
inline constexpr int wall_tag = cut_tag + 1;

class ImplicitBox;

struct MeshData {
  /// With `implicit`, only the names and any cell tags. Mesh::arrays has all of them.
  MeshArrays arrays;
  Array<const Index> boundary_faces;
  double volume = 0;
  std::vector<std::string> warnings;

  std::optional<BoxGrid> box;
  /// Set for a box that builds its arrays on demand. It keeps the tags of its boundary faces apart.
  std::shared_ptr<const ImplicitBox> implicit;
  Array<const int> boundary_tags;
  OnDemand<MeshArrays> complete_arrays;
  /// For output; null for boxes and for meshes made from arrays.
  std::shared_ptr<const Connectivity> connectivity;
  Frame frame;
  /// For one rank's part of a mesh: each cell's number in the whole.
  std::shared_ptr<const std::vector<std::int64_t>> cell_numbers;
};

inline const MeshData& data_of(const Mesh& mesh) { return *Access::contents(mesh); }
inline Mesh mesh_of(std::shared_ptr<const MeshData> data) {
  return Access::wrap<Mesh>(std::move(data));
}

/// A copy whose `arrays` are complete, and may be changed.
MeshData explicit_data(const Mesh& mesh);

/// Derives what `arrays` leaves out, without checking it. For arrays that the library made.
MeshData complete_mesh(const ExecutionSpace& space, MeshArrays arrays);

/// The number by which the user knows a cell.
std::int64_t cell_number(const Mesh& mesh, Index cell);

/// "cell 12 at (0.5, 0.25)", "face 7 at (1, 0.25)"
std::string describe_cell(const ExecutionSpace& space, const Mesh& mesh, Index cell);
std::string describe_face(const ExecutionSpace& space, const Mesh& mesh, Index face);

} // namespace anisoflux::detail
