#pragma once

#include <anisoflux/index.hpp>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace anisoflux {

/// A named region or boundary: the cells or faces that carry one of `tags`. Groups may overlap.
struct Group {
  std::string name;
  std::vector<int> tags;
  /// The number by which a mesh file knows the group, or -1.
  int number = -1;
};

/// Vertices come in VTK's order, in either orientation.
enum class CellType : std::uint8_t {
  segment,
  triangle,
  quadrilateral,
  polygon,
  tetrahedron,
  hexahedron,
  prism,
  pyramid,
  polyhedron
};

/// List i is `items[offsets[i]]` up to, not including, `items[offsets[i + 1]]`.
struct IndexLists {
  std::vector<Index> offsets{0};
  std::vector<Index> items;

  Index size() const { return static_cast<Index>(offsets.size()) - 1; }
  /// Ends the list made of the items appended since the last call.
  void close_list() { offsets.push_back(static_cast<Index>(items.size())); }
};

/// A mesh as vertices and cells, on the host, the way files hold it.
struct Connectivity {
  /// Coordinates past the mesh's own are 0. Segments and polygons may lie on any line or plane.
  std::vector<std::array<double, 3>> vertices;
  std::vector<CellType> cell_types;
  /// The vertices of each cell; for a polyhedron, its faces' numbers in `polyhedron_faces`.
  IndexLists cells;
  /// Vertices in order round each face, in either direction. Two cells may share an entry.
  IndexLists polyhedron_faces;

  /// One for each cell, or empty.
  std::vector<int> cell_tags;
  /// The vertices, in any order, of the faces that carry `face_tags`. Other faces get tag 0.
  IndexLists tagged_faces;
  std::vector<int> face_tags;
  std::vector<Group> regions;
  /// If empty, faces on the bounding box are named xmin, xmax, ymin and so on.
  std::vector<Group> boundaries;

  /// One for each cell, or empty: then circumcentres where cells have one, else centroids.
  std::vector<std::array<double, 3>> cell_points;
};

} // namespace anisoflux
