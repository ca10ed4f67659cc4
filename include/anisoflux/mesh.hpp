#pragma once

#include <anisoflux/connectivity.hpp>
#include <anisoflux/views.hpp>

#include <memory>
#include <string>
#include <vector>

namespace anisoflux {

namespace detail {
struct Access;
struct MeshData;
} // namespace detail

/// The geometry that the schemes read. The tables have one column a dimension.
struct MeshArrays {
  /// Where the unknown of an admissible mesh lives: the centre, circumcentre or Voronoi site.
  Table<const double> cell_points;
  /// Optional: the cell points if left out.
  Table<const double> cell_centroids;
  Array<const double> cell_measures;
  /// Optional, together: the faces of cell K are `cell_faces` from offset K up to offset K + 1.
  Array<const Index> cell_face_offsets;
  Array<const Index> cell_faces;

  /// Two columns. The second holds `no_cell` on the boundary.
  Table<const Index> face_cells;
  Array<const double> face_measures;
  /// Of unit length, pointing out of the face's first cell.
  Table<const double> face_normals;
  Table<const double> face_centroids;
  /// Optional, for periodic meshes: the translation that brings a face's second cell beside it.
  Table<const double> face_shifts;

  /// Optional: 0 if left out. The tags of interior faces are ignored.
  Array<const int> cell_tags;
  Array<const int> face_tags;
  std::vector<Group> regions;
  std::vector<Group> boundaries;
};

/// An immutable mesh on the device, in 1 to 8 dimensions. Copies share their arrays.
class Mesh {
public:
  /// Shares the caller's Views, which must not change afterwards, checks them and derives those
  /// left out. Throws InputError.
  explicit Mesh(MeshArrays arrays, const ExecutionSpace& space = {});

  int dimension() const;
  Index cell_count() const;
  Index face_count() const;
  double volume() const;

  /// Only `face_shifts` may be empty here.
  const MeshArrays& arrays() const;
  /// The faces with one cell, ascending. Boundary data is given in this order.
  Array<const Index> boundary_faces() const;
  /// Doubts that arose while the mesh was built.
  const std::vector<std::string>& warnings() const;

private:
  friend struct detail::Access;
  explicit Mesh(std::shared_ptr<const detail::MeshData> data);

  std::shared_ptr<const detail::MeshData> data_;
};

/// A Cartesian mesh. Cells are numbered with x fastest; the sides are named xmin, xmax, ymin, ...,
/// x4min, ...
struct Box {
  /// Cells along each axis.
  std::vector<Index> cells;
  /// Corners; the unit cube's if empty.
  std::vector<double> min{};
  std::vector<double> max{};
  /// Instead of the three above: the increasing coordinates of the faces along each axis.
  std::vector<std::vector<double>> coordinates{};
  /// For each axis, whether its two sides are joined; none are if empty.
  std::vector<bool> periodic{};
};

Mesh make_box(const Box& box, const ExecutionSpace& space = {});

/// Finds the faces and computes the geometry. A non-planar face becomes several triangles.
Mesh make_mesh(Connectivity connectivity, const ExecutionSpace& space = {});

} // namespace anisoflux
