#pragma once

/// @file
/// A mesh described by its vertices and cells.

#include <anisoflux/index.hpp>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace anisoflux {

/// A named region or boundary: the cells or faces that carry one of `tags`. Groups may overlap.
struct Group {
  /// The name that conditions and reports use.
  std::string name;
  /// The tags of the members.
  std::vector<int> tags;
  /// The number by which a mesh file knows the group, or -1.
  int number = -1;
};

/// The shape of a cell. Its vertices come in VTK's order, in either orientation.
enum class CellType : std::uint8_t {
  /// Two vertices.
  segment,
  /// Three vertices.
  triangle,
  /// Four vertices in order round the cell.
  quadrilateral,
  /// Any number of vertices in order round the cell.
  polygon,
  /// Four vertices.
  tetrahedron,
  /// Eight vertices: one quadrilateral, then the opposite one.
  hexahedron,
  /// Six vertices: one triangle, then the other.
  prism,
  /// Five vertices: the base, then the apex.
  pyramid,
  /// Any solid, given by its faces in Connectivity::polyhedron_faces.
  polyhedron
};

/// Lists of different lengths, stored end to end. List i is `items[offsets[i]]` up to, not
/// including, `items[offsets[i + 1]]`.
struct IndexLists {
  /// Where each list starts, followed by where the last one ends.
  std::vector<Index> offsets{0};
  /// The items of all lists.
  std::vector<Index> items;

  /// The number of lists.
  Index size() const { return static_cast<Index>(offsets.size()) - 1; }
  /// Ends the list made of the items appended since the last call.
  void close_list() { offsets.push_back(static_cast<Index>(items.size())); }
};

/// A mesh as vertices and cells, on the host, the way files hold it.
struct Connectivity {
  /// The position of each vertex. Coordinates past the mesh's own are 0. Segments and polygons may
  /// lie on any line or plane.
  std::vector<std::array<double, 3>> vertices;
  /// The shape of each cell.
  std::vector<CellType> cell_types;
  /// The vertices of each cell; for a polyhedron, its faces' numbers in `polyhedron_faces`.
  IndexLists cells;
  /// Vertices in order round each face, in either direction. Two cells may share an entry.
  IndexLists polyhedron_faces;

  /// A tag for each cell, or empty.
  std::vector<int> cell_tags;
  /// The vertices, in any order, of the faces that carry `face_tags`. Other faces get tag 0.
  IndexLists tagged_faces;
  /// A tag for each of `tagged_faces`.
  std::vector<int> face_tags;
  /// Names for sets of cell tags.
  std::vector<Group> regions;
  /// Names for sets of face tags. If empty, faces on the bounding box are named xmin, xmax, ymin
  /// and so on.
  std::vector<Group> boundaries;

  /// Where each cell's unknown lives. If empty: circumcentres where cells have one, else centroids.
  std::vector<std::array<double, 3>> cell_points;
};

} // namespace anisoflux
