#include "io/formats/vtk/vtk_cells.hpp"

#include "io/vtk_cell_types.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <initializer_list>

namespace anisoflux::detail {
namespace {

/// The first number of each family is the linear cell. The quadratic, Lagrange and Bézier cells
/// that follow it list their corners first.
const ElementShape* find_vtk_shape(Index type) {
  const auto among = [type](std::initializer_list<Index> types) {
    return std::find(types.begin(), types.end(), type) != types.end();
  };
  if (among({vtk_cell::tetra, 24, 71, 78})) {
    return &shapes::tetrahedron;
  }
  if (among({vtk_cell::triangle, 22, 34, 69, 76})) {
    return &shapes::triangle;
  }
  if (among({vtk_cell::quad, vtk_cell::pixel, 23, 28, 30, 70, 77})) {
    return &shapes::quadrilateral;
  }
  if (among({vtk_cell::hexahedron, vtk_cell::voxel, 25, 29, 33, 72, 79})) {
    return &shapes::hexahedron;
  }
  if (among({vtk_cell::wedge, 26, 31, 32, 73, 80})) {
    return &shapes::prism;
  }
  if (among({vtk_cell::pyramid, 27, 37, 74, 81})) {
    return &shapes::pyramid;
  }
  if (among({vtk_cell::line, 21, 35, 68, 75})) {
    return &shapes::segment;
  }
  return type == vtk_cell::vertex ? &shapes::point : nullptr;
}

Index vertex_at(const VtkCell& cell, Index i) {
  const auto point = static_cast<std::size_t>(cell.points[i]);
  if (point >= cell.vertices.size()) {
    throw InputError(
        message("point ", point, " is out of range: there are ", cell.vertices.size()));
  }
  return cell.vertices[point];
}

void require_points(const VtkCell& cell, Index count, bool exactly) {
  if (exactly ? cell.size != count : cell.size < count) {
    throw InputError(message("it lists ", cell.size, " points, but type ", cell.type, " takes ",
                             exactly ? "" : "at least ", count));
  }
}

void close_polyhedron_face(Elements& elements) {
  elements.layers[3].items.items.push_back(elements.polyhedron_faces.size());
  close_checked(elements.polyhedron_faces);
}

void add_listed_faces(const VtkCell& cell, Elements& elements) {
  if (cell.size == 0 || cell.points[0] < 4) {
    throw InputError("a polyhedron needs at least 4 faces");
  }
  Index next = 1;
  for (Index face = 0; face < cell.points[0]; ++face) {
    const Index length = next < cell.size ? cell.points[next++] : 0;
    if (length < 3 || length > cell.size - next) {
      throw InputError(message("face ", face, " of the polyhedron is cut short"));
    }
    for (Index i = 0; i < length; ++i) {
      elements.polyhedron_faces.items.push_back(vertex_at(cell, next++));
    }
    close_polyhedron_face(elements);
  }
  if (next != cell.size) {
    throw InputError("the polyhedron lists more faces than it counts");
  }
}

void add_prism_faces(const VtkCell& cell, Index sides, Elements& elements) {
  require_points(cell, 2 * sides, true);
  auto& items = elements.polyhedron_faces.items;
  for (const Index base : {0, sides}) {
    for (Index i = 0; i < sides; ++i) {
      items.push_back(vertex_at(cell, base + i));
    }
    close_polyhedron_face(elements);
  }
  for (Index i = 0; i < sides; ++i) {
    const Index next = (i + 1) % sides;
    for (const Index corner : {i, next, next + sides, i + sides}) {
      items.push_back(vertex_at(cell, corner));
    }
    close_polyhedron_face(elements);
  }
}

/// An element for each run of points that is as long as the shape has corners.
void add_strip(const VtkCell& cell, ElementShape shape, std::int64_t number, Elements& elements) {
  require_points(cell, shape.corners, false);
  auto& layer = elements.layers[shape.dimension];
  for (Index first = 0; first + shape.corners <= cell.size; ++first) {
    for (Index i = 0; i < shape.corners; ++i) {
      layer.items.items.push_back(vertex_at(cell, first + i));
    }
    layer.close(shape.type, 0, number);
  }
}

void add_by_corners(const VtkCell& cell, ElementShape shape, std::int64_t number,
                    Elements& elements) {
  require_points(cell, shape.corners, cell.type <= vtk_cell::pyramid);
  auto& layer = elements.layers[shape.dimension];
  // Pixels and voxels are numbered along the axes, not round their faces.
  const bool along_axes = cell.type == vtk_cell::pixel || cell.type == vtk_cell::voxel;
  for (Index i = 0; i < shape.corners; ++i) {
    layer.items.items.push_back(
        vertex_at(cell, along_axes && i % 4 >= 2 ? i + 1 - 2 * (i % 2) : i));
  }
  layer.high_order += cell.size > shape.corners ? 1 : 0;
  layer.close(shape.type, 0, number);
}

} // namespace

void add_vtk_cell(const VtkCell& cell, std::int64_t number, Elements& elements) {
  switch (cell.type) {
  case vtk_cell::empty:
    return;
  case vtk_cell::poly_vertex:
    return add_strip(cell, shapes::point, number, elements);
  case vtk_cell::poly_line:
    return add_strip(cell, shapes::segment, number, elements);
  case vtk_cell::triangle_strip:
    return add_strip(cell, shapes::triangle, number, elements);
  case vtk_cell::polygon:
  case vtk_cell::quadratic_polygon: {
    const Index per_side = cell.type == vtk_cell::polygon ? 1 : 2;
    require_points(cell, 3 * per_side, false);
    const ElementShape shape{2, CellType::polygon, cell.size / per_side};
    return add_by_corners(cell, shape.corners == 3 ? shapes::triangle : shape, number, elements);
  }
  case vtk_cell::pentagonal_prism:
  case vtk_cell::hexagonal_prism:
    add_prism_faces(cell, cell.type == vtk_cell::pentagonal_prism ? 5 : 6, elements);
    return elements.layers[3].close(CellType::polyhedron, 0, number);
  case vtk_cell::polyhedron:
    add_listed_faces(cell, elements);
    return elements.layers[3].close(CellType::polyhedron, 0, number);
  default:
    const auto* shape = find_vtk_shape(cell.type);
    if (shape == nullptr) {
      throw InputError(message("cell type ", cell.type, " is not known"));
    }
    return add_by_corners(cell, *shape, number, elements);
  }
}

} // namespace anisoflux::detail
