#include "io/writers/oriented_cells.hpp"

#include "io/hash.hpp"
#include "io/limits.hpp"
#include "io/vtk_cell_types.hpp"

#include <algorithm>
#include <map>

namespace anisoflux::detail {
namespace {

using Position = std::array<double, 3>;
using Positions = std::vector<Position>;

/// Corners in order round a face.
struct Ring {
  Index* first;
  Index* last;

  Index after(const Index* corner) const { return corner + 1 == last ? *first : corner[1]; }
  void turn() const { std::reverse(first + 1, last); }
};

Position position_from(const Position& origin, const Position& point) {
  return {point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]};
}

template <class Corners>
Position mean_position(const Positions& vertices, Corners first, Corners last) {
  Position mean = vertices[*first];
  const auto count = static_cast<double>(last - first);
  for (auto corner = first; corner != last; ++corner) {
    const auto offset = position_from(vertices[*first], vertices[*corner]);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      mean[axis] += offset[axis] / count;
    }
  }
  return mean;
}

/// Twice the ring's vector area, times `direction`.
double area_along(const Positions& vertices, Ring ring, const Position& direction) {
  double area = 0;
  const auto& origin = vertices[*ring.first];
  for (const Index* corner = ring.first + 1; corner + 1 < ring.last; ++corner) {
    const auto normal = cross_product(position_from(origin, vertices[corner[0]]),
                                      position_from(origin, vertices[corner[1]]));
    area += normal[0] * direction[0] + normal[1] * direction[1] + normal[2] * direction[2];
  }
  return area;
}

/// Six times the volume of the cone from `apex`: positive if the face looks away from it.
double cone_volume(const Positions& vertices, Ring face, const Position& apex) {
  return area_along(vertices, face,
                    position_from(apex, mean_position(vertices, face.first, face.last)));
}

/// Whether each edge is run through as often in one direction as in the other.
bool edges_cancel(const std::vector<Ring>& faces) {
  const auto hash = [](std::uint64_t from, std::uint64_t to) {
    return scramble_bits((from << 32U) + to);
  };
  std::uint64_t sum = 0;
  for (const Ring face : faces) {
    for (const Index* corner = face.first; corner != face.last; ++corner) {
      sum += hash(*corner, face.after(corner)) - hash(face.after(corner), *corner);
    }
  }
  return sum == 0;
}

/// Spreads a direction from face to face over their common edges.
void orient_by_edges(const Positions& vertices, const std::vector<Ring>& faces,
                     const Position& centre) {
  std::multimap<std::pair<Index, Index>, std::size_t> faces_by_edge;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    for (const Index* corner = faces[i].first; corner != faces[i].last; ++corner) {
      faces_by_edge.emplace(std::pair(*corner, faces[i].after(corner)), i);
    }
  }
  std::vector<bool> reached(faces.size());
  for (std::size_t seed = 0; seed < faces.size(); ++seed) {
    std::vector<std::size_t> patch;
    const auto reach = [&](Index from, Index to, bool turn) {
      const auto [first, last] = faces_by_edge.equal_range({from, to});
      for (auto entry = first; entry != last; ++entry) {
        if (!reached[entry->second]) {
          reached[entry->second] = true;
          patch.push_back(entry->second);
          if (turn) {
            faces[entry->second].turn();
          }
        }
      }
    };
    if (!reached[seed]) {
      reached[seed] = true;
      patch.push_back(seed);
    }
    double volume = 0;
    for (std::size_t next = 0; next < patch.size();) { // `reach` extends the patch
      const Ring face = faces[patch[next++]];
      volume += cone_volume(vertices, face, centre);
      for (const Index* corner = face.first; corner != face.last; ++corner) {
        reach(face.after(corner), *corner, false);
        reach(*corner, face.after(corner), true);
      }
    }
    for (std::size_t i = 0; volume < 0 && i < patch.size(); ++i) {
      faces[patch[i]].turn();
    }
  }
}

void add_polyhedron(const Connectivity& mesh, Index cell, VtuCells& out, std::vector<Ring>& faces) {
  const auto& lists = mesh.polyhedron_faces;
  auto& points = out.points.items;
  const auto first_point = static_cast<std::ptrdiff_t>(points.size());
  const std::size_t stream_start = out.faces.size();
  out.faces.push_back(mesh.cells.offsets[cell + 1] - mesh.cells.offsets[cell]);
  for (Index i = mesh.cells.offsets[cell]; i < mesh.cells.offsets[cell + 1]; ++i) {
    const auto first = lists.items.begin() + lists.offsets[mesh.cells.items[i]];
    const auto last = lists.items.begin() + lists.offsets[mesh.cells.items[i] + 1];
    out.faces.push_back(static_cast<Index>(last - first));
    out.faces.insert(out.faces.end(), first, last);
    points.insert(points.end(), first, last);
  }
  std::sort(points.begin() + first_point, points.end());
  points.erase(std::unique(points.begin() + first_point, points.end()), points.end());

  // Seen from its centre, every face of a star-shaped cell looks away.
  const auto centre = mean_position(mesh.vertices, points.begin() + first_point, points.end());
  faces.clear();
  for (std::size_t at = stream_start + 1; at < out.faces.size(); at += 1 + out.faces[at]) {
    const Ring face{&out.faces[at] + 1, &out.faces[at] + 1 + out.faces[at]};
    faces.push_back(face);
    if (cone_volume(mesh.vertices, face, centre) < 0) {
      face.turn();
    }
  }
  if (!edges_cancel(faces)) {
    orient_by_edges(mesh.vertices, faces, centre);
  }
}

/// A solid is a base of `sides` corners, then either an apex or as many corners above those. The
/// base must look towards the rest.
void orient_solid(const Positions& vertices, Ring cell, std::ptrdiff_t sides) {
  const Ring base{cell.first, cell.first + sides};
  const Ring top{base.last, cell.last};
  const auto up = position_from(mean_position(vertices, base.first, base.last),
                                mean_position(vertices, top.first, top.last));
  if (area_along(vertices, base, up) + area_along(vertices, top, up) < 0) {
    base.turn();
    top.turn();
  }
}

std::uint8_t vtk_type_of(CellType type) {
  constexpr std::array<std::uint8_t, 9> types{
      vtk_cell::line,    vtk_cell::triangle, vtk_cell::quad,
      vtk_cell::polygon, vtk_cell::tetra,    vtk_cell::hexahedron,
      vtk_cell::wedge,   vtk_cell::pyramid,  vtk_cell::polyhedron};
  return types[static_cast<std::size_t>(type)];
}

} // namespace

Position cross_product(const Position& a, const Position& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

VtuCells orient_for_vtk(const Connectivity& mesh, const Position& normal) {
  VtuCells out;
  std::vector<Ring> faces;
  auto& points = out.points.items;
  points.reserve(mesh.cells.items.size());
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const CellType type = mesh.cell_types[cell];
    if (type == CellType::polyhedron) {
      add_polyhedron(mesh, cell, out, faces);
      out.face_ends.resize(mesh.cells.size(), -1);
      out.face_ends[cell] = static_cast<std::int64_t>(out.faces.size());
    } else {
      points.insert(points.end(), mesh.cells.items.begin() + mesh.cells.offsets[cell],
                    mesh.cells.items.begin() + mesh.cells.offsets[cell + 1]);
      const Ring ring{points.data() + out.points.offsets.back(), points.data() + points.size()};
      if (type == CellType::tetrahedron || type == CellType::prism) {
        orient_solid(mesh.vertices, ring, 3);
      } else if (type == CellType::hexahedron || type == CellType::pyramid) {
        orient_solid(mesh.vertices, ring, 4);
      } else if (area_along(mesh.vertices, ring, normal) < 0) {
        ring.turn();
      }
    }
    close_checked(out.points);
    out.types.push_back(vtk_type_of(type));
  }
  return out;
}

} // namespace anisoflux::detail
