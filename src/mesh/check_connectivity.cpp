#include "mesh/check_connectivity.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

struct CellShape {
  const char* name;
  int dimension;
  Index entries;
  bool may_have_more;
};

/// In the order of CellType.
constexpr std::array<CellShape, 9> cell_shapes{{{"segment", 1, 2, false},
                                                {"triangle", 2, 3, false},
                                                {"quadrilateral", 2, 4, false},
                                                {"polygon", 2, 3, true},
                                                {"tetrahedron", 3, 4, false},
                                                {"hexahedron", 3, 8, false},
                                                {"prism", 3, 6, false},
                                                {"pyramid", 3, 5, false},
                                                {"polyhedron", 3, 4, true}}};

void check_offsets(const IndexLists& lists, const char* name) {
  const auto& offsets = lists.offsets;
  if (offsets.empty() || offsets.front() != 0 || !std::is_sorted(offsets.begin(), offsets.end()) ||
      static_cast<std::size_t>(offsets.back()) != lists.items.size()) {
    throw InputError(message("the offsets of the mesh's ", name,
                             " must rise from 0 to the number of items, ", lists.items.size()));
  }
}

void check_length(const char* name, std::size_t size, Index expected, const char* items) {
  if (size != static_cast<std::size_t>(expected)) {
    throw InputError(message("the mesh has ", expected, ' ', items, ", but ", size, ' ', name));
  }
}

void check_numbers(const IndexLists& lists, Index list, const char* owner, const char* item,
                   std::size_t count) {
  for (Index i = lists.offsets[list]; i < lists.offsets[list + 1]; ++i) {
    if (lists.items[i] < 0 || static_cast<std::size_t>(lists.items[i]) >= count) {
      throw InputError(message(owner, ' ', list, " lists ", item, ' ', lists.items[i],
                               ", which is out of range: there are ", count, ", numbered from 0"));
    }
  }
}

void check_finite_points(const std::vector<std::array<double, 3>>& points, const char* name) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto& [x, y, z] = points[i];
    if (!std::isfinite(x) || !std::isfinite(y) || !std::isfinite(z)) {
      throw InputError(message(name, ' ', i, " is not finite: ", format_point({x, y, z})));
    }
  }
}

const CellShape& checked_shape(const Connectivity& mesh, Index cell) {
  const auto type = static_cast<std::size_t>(mesh.cell_types[cell]);
  if (type >= cell_shapes.size()) {
    throw InputError(message("cell ", cell, " has the unknown type ", type));
  }
  const CellShape& shape = cell_shapes[type];
  const bool lists_faces = mesh.cell_types[cell] == CellType::polyhedron;
  const Index entries = mesh.cells.offsets[cell + 1] - mesh.cells.offsets[cell];
  if (entries < shape.entries || (entries > shape.entries && !shape.may_have_more)) {
    throw InputError(message("cell ", cell, " lists ", entries,
                             lists_faces ? " faces" : " vertices", ", but a ", shape.name, " has ",
                             shape.may_have_more ? "at least " : "", shape.entries));
  }
  check_numbers(mesh.cells, cell, "cell", lists_faces ? "face" : "vertex",
                lists_faces ? mesh.polyhedron_faces.offsets.size() - 1 : mesh.vertices.size());
  return shape;
}

template <class Visit> void visit_vertices(const Connectivity& mesh, Index cell, Visit visit) {
  const IndexLists& faces = mesh.polyhedron_faces;
  for (Index i = mesh.cells.offsets[cell]; i < mesh.cells.offsets[cell + 1]; ++i) {
    const Index item = mesh.cells.items[i];
    if (mesh.cell_types[cell] == CellType::polyhedron) {
      std::for_each(faces.items.begin() + faces.offsets[item],
                    faces.items.begin() + faces.offsets[item + 1], visit);
    } else {
      visit(item);
    }
  }
}

} // namespace

int check_connectivity(const Connectivity& mesh) {
  check_offsets(mesh.cells, "cells");
  check_offsets(mesh.polyhedron_faces, "polyhedron_faces");
  check_offsets(mesh.tagged_faces, "tagged_faces");
  const Index count = mesh.cells.size();
  if (count == 0) {
    throw InputError("the mesh has no cells");
  }
  check_length("cell_types", mesh.cell_types.size(), count, "cells");
  check_length("face_tags", mesh.face_tags.size(), mesh.tagged_faces.size(), "tagged faces");
  if (!mesh.cell_tags.empty()) {
    check_length("cell_tags", mesh.cell_tags.size(), count, "cells");
  }
  if (!mesh.cell_points.empty()) {
    check_length("cell_points", mesh.cell_points.size(), count, "cells");
  }
  check_finite_points(mesh.vertices, "vertex");
  check_finite_points(mesh.cell_points, "the point of cell");
  for (Index face = 0; face < mesh.polyhedron_faces.size(); ++face) {
    check_numbers(mesh.polyhedron_faces, face, "polyhedron face", "vertex", mesh.vertices.size());
  }
  for (Index face = 0; face < mesh.tagged_faces.size(); ++face) {
    check_numbers(mesh.tagged_faces, face, "tagged face", "vertex", mesh.vertices.size());
  }
  const CellShape& first = checked_shape(mesh, 0);
  for (Index cell = 1; cell < count; ++cell) {
    if (const CellShape& shape = checked_shape(mesh, cell); shape.dimension != first.dimension) {
      throw InputError(message("the mesh mixes dimensions: cell 0 is a ", first.name, ", and ",
                               describe_cell(mesh, cell), " is a ", shape.name));
    }
  }
  return first.dimension;
}

IndexLists distinct_cell_vertices(const Connectivity& mesh) {
  IndexLists lists;
  std::vector<Index> last_cell(mesh.vertices.size(), no_cell);
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    visit_vertices(mesh, cell, [&](Index vertex) {
      if (last_cell[vertex] != cell) {
        last_cell[vertex] = cell;
        lists.items.push_back(vertex);
      }
    });
    lists.close_list();
  }
  return lists;
}

std::vector<Index> distinct_cell_vertices(const Connectivity& mesh, Index cell) {
  std::vector<Index> vertices;
  visit_vertices(mesh, cell, [&](Index vertex) { vertices.push_back(vertex); });
  std::sort(vertices.begin(), vertices.end());
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  return vertices;
}

std::string describe_cell(const Connectivity& mesh, Index cell) {
  return message("cell ", cell, " at ",
                 describe_position(mesh, distinct_cell_vertices(mesh, cell)));
}

std::string describe_position(const Connectivity& mesh, const std::vector<Index>& vertices) {
  std::vector<double> mean(3, 0.0);
  bool in_plane = true;
  for (const Index vertex : vertices) {
    for (int axis = 0; axis < 3; ++axis) {
      mean[axis] += mesh.vertices[vertex][axis] / static_cast<double>(vertices.size());
    }
    in_plane = in_plane && mesh.vertices[vertex][2] == 0;
  }
  const auto first_type = static_cast<std::size_t>(mesh.cell_types.front());
  if (in_plane && cell_shapes[first_type].dimension < 3) {
    mean.pop_back();
  }
  return format_point(mean);
}

} // namespace anisoflux::detail
