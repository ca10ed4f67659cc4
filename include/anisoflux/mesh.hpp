#pragma once

/// @file
/// Meshes, and the functions that build them.

#include <anisoflux/connectivity.hpp>
#include <anisoflux/views.hpp>

#include <array>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace anisoflux {

namespace detail {
struct Access;
struct MeshData;
} // namespace detail

/// The tag of the faces along which an MPI rank's part was cut out of the whole mesh. They are
/// among its boundary faces, but take no condition.
inline constexpr int cut_tag = std::numeric_limits<int>::min();

/// The geometry that the schemes read. The tables have one column a dimension.
struct MeshArrays {
  /// Where the unknown of an admissible mesh lives: the centre, circumcentre or Voronoi site.
  Table<const double> cell_points;
  /// The centre of mass of each cell. Optional: the cell points if left out.
  Table<const double> cell_centroids;
  /// The length, area or volume of each cell.
  Array<const double> cell_measures;
  /// Where each cell's faces start in `cell_faces`, followed by where the last cell's end.
  /// Optional, together with `cell_faces`.
  Array<const Index> cell_face_offsets;
  /// The faces of all cells, cell after cell. A periodic face between a cell and itself is listed
  /// twice.
  Array<const Index> cell_faces;

  /// The two cells beside each face. The second column holds `no_cell` on the boundary.
  Table<const Index> face_cells;
  /// The length or area of each face.
  Array<const double> face_measures;
  /// The normal of each face: of unit length, pointing out of the face's first cell.
  Table<const double> face_normals;
  /// The centre of mass of each face.
  Table<const double> face_centroids;
  /// Optional, for periodic meshes: the translation that brings a face's second cell beside it.
  Table<const double> face_shifts;

  /// A tag for each cell. Optional: 0 if left out.
  Array<const int> cell_tags;
  /// A tag for each face. Optional: 0 if left out. The tags of interior faces are ignored.
  Array<const int> face_tags;
  /// Names for sets of cell tags.
  std::vector<Group> regions;
  /// Names for sets of face tags.
  std::vector<Group> boundaries;
};

/// An immutable mesh on the device, in 1 to 8 dimensions. Copies share their arrays.
class Mesh {
public:
  /// Places a line or plane mesh in the space of its vertices: x = origin + Σ local[i] axes[i].
  struct Frame {
    /// Where the mesh's own coordinates are all 0.
    std::array<double, 3> origin{};
    /// The mesh's own axes, of unit length.
    std::array<std::array<double, 3>, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    /// Whether the axes differ from the first ones of space.
    bool tilted = false;
  };

  /// Shares the caller's Views, which must not change afterwards, checks them and derives those
  /// left out. Throws InputError.
  explicit Mesh(MeshArrays arrays, const ExecutionSpace& space = {});

  /// The number of coordinates of a point.
  int dimension() const;
  /// The number of cells.
  Index cell_count() const;
  /// The number of faces, interior and boundary.
  Index face_count() const;
  /// The sum of the cells' measures.
  double volume() const;

  /// The geometry, with the optional arrays filled in. Only `face_shifts` may be empty. A box
  /// builds them at the first call, at about 300 bytes a cell in 3D. The calls below build only
  /// their own.
  const MeshArrays& arrays() const;
  /// As in `arrays()`.
  Table<const double> cell_centroids() const;
  /// As in `arrays()`.
  Array<const double> cell_measures() const;
  /// As in `arrays()`.
  Array<const int> cell_tags() const;
  /// As in `arrays()`.
  const std::vector<Group>& regions() const;
  /// As in `arrays()`.
  const std::vector<Group>& boundaries() const;
  /// The faces with one cell, ascending. Boundary data is given in this order.
  Array<const Index> boundary_faces() const;
  /// A new table of the centroids of those faces.
  Table<const double> boundary_centroids(const ExecutionSpace& space = {}) const;
  /// The tags of those faces.
  Array<const int> boundary_tags(const ExecutionSpace& space = {}) const;
  /// Reasons to doubt the mesh, found while it was built. Show them to the user.
  const std::vector<std::string>& warnings() const;
  /// The arrays, and the components of a problem's vectors and tensors, are in this frame.
  const Frame& frame() const;

  /// Names a cell in a message, as in "cell 12 at (0.5, 0.25)".
  std::string describe_cell(Index cell, const ExecutionSpace& space = {}) const;
  /// Names a face in a message, as in "face 7 at (1, 0.25)".
  std::string describe_face(Index face, const ExecutionSpace& space = {}) const;

  /// A copy with one more boundary, of a new name. `selected` has an entry for each of
  /// `boundary_faces()`. The selected faces leave the boundaries that they were in.
  Mesh with_boundary(const std::string& name, const std::vector<bool>& selected,
                     const ExecutionSpace& space = {}) const;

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
  /// The lower corner; the origin if empty.
  std::vector<double> min{};
  /// The upper corner; (1, ..., 1) if empty.
  std::vector<double> max{};
  /// Instead of the three above: the increasing coordinates of the faces along each axis.
  std::vector<std::vector<double>> coordinates{};
  /// For each axis, whether its two sides are joined; none are if empty.
  std::vector<bool> periodic{};
};

/// Builds the Cartesian mesh. Throws InputError.
Mesh make_box(const Box& box, const ExecutionSpace& space = {});

/// Builds a mesh from vertices and cells: finds the faces and computes the geometry. A non-planar
/// face becomes several triangles.
Mesh make_mesh(Connectivity connectivity, const ExecutionSpace& space = {});

} // namespace anisoflux
