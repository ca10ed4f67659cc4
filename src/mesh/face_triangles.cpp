#include "mesh/face_triangles.hpp"

#include "mesh/frame.hpp"
#include "mesh/geometry.hpp"
#include "mesh/sides.hpp"

namespace anisoflux::detail {
namespace {

/// Takes the triangles that may make up one face, and tells whether they do.
struct TriangleList {
  Vec3 normal;
  double area;
  /// How far rounding may have moved a corner.
  double rounding;
  /// Where to write them, or null.
  FaceTriangle* items;
  Index count = 0;
  double total = 0;
  Vec3 moment{};
  double size = 0;

  KOKKOS_FUNCTION void add(const Vec3& a, const Vec3& b, const Vec3& c) {
    const double part = dot(cross(b - a, c - a), normal) / 2;
    if (math::fabs(part) <= 1e-12 * area) {
      return;
    }
    if (items != nullptr) {
      items[count] = {a, b, c, part};
    }
    ++count;
    total += part;
    moment += (a + b + c) * (part / 3);
    size = max(size, max(length(a), max(length(b), length(c))));
  }

  /// Whether they have the face's area and centroid.
  KOKKOS_FUNCTION bool fits() const {
    const double slack = (1e-8 * area + 8 * rounding * size);
    return count > 0 && math::fabs(total - area) <= slack && length(moment) <= slack * size;
  }
};

/// The ways to find a face's shape, in the order in which they are tried.
enum ShapeSource { from_sides, from_planes, from_area, shape_sources };

struct FaceShapes {
  Geometry geometry;
  /// Empty without a connectivity.
  Sides sides;

  KOKKOS_FUNCTION static Vec3 row_of(const Table<const double>& table, Index row) {
    return {table(row, 0), table(row, 1), table(row, 2)};
  }

  /// The face is the side of its first cell, or the facet of a warped side, that is most like it.
  KOKKOS_FUNCTION void add_side(Index face, TriangleList& list) const {
    const Index cell = geometry.face_cells(face, 0);
    const Vec3 centroid = row_of(geometry.face_centroids, face);
    constexpr Index whole = -1;
    Index side = -1;
    Index facet = whole;
    double least = infinity;
    for (Index s = sides.of_cell(cell); s < sides.of_cell(cell + 1); ++s) {
      const Index facets = sides.facet_count(s);
      for (Index i = whole; facets > 0 && i < (facets > 1 ? facets : 0); ++i) {
        const Facet part = i == whole ? sides.whole(s) : sides.facet(s, i, sides.apex(s));
        const double misfit =
            length(sides.point(s, 0) - centroid + part.centre) * math::sqrt(list.area) +
            math::fabs(length(part.area) - list.area);
        if (misfit < least) {
          least = misfit;
          side = s;
          facet = i;
        }
      }
    }
    if (side < 0) {
      return;
    }
    const Vec3 origin = sides.point(side, 0) - centroid;
    const bool is_turned = dot(facet == whole ? sides.whole(side).area
                                              : sides.facet(side, facet, sides.apex(side)).area,
                               list.normal) < 0;
    const Vec3 hub = facet == whole ? origin : origin + sides.apex(side);
    const Index end = facet == whole ? sides.sizes(side) - 1 : facet + 1;
    for (Index i = facet == whole ? 1 : facet; i < end; ++i) {
      const Vec3 from = origin + sides.arm(side, i);
      const Vec3 to = origin + sides.arm(side, sides.next(side, i));
      list.add(hub, is_turned ? to : from, is_turned ? from : to);
    }
  }

  /// The half-space normal·y ≤ distance, with y measured from the centroid of a face.
  struct HalfSpace {
    Vec3 normal;
    double distance = 0;
  };

  KOKKOS_FUNCTION HalfSpace half_space(Index face, int local) const {
    const HalfFace own = geometry.first_half(face);
    const HalfFace half = geometry.half_face(geometry.cell_of(own), local);
    HalfSpace plane{row_of(geometry.normals, half.face) * half.sign()};
    for (int i = 0; i < 3; ++i) {
      plane.distance += plane.normal[i] * (geometry.reach(half, i) - geometry.reach(own, i));
    }
    return plane;
  }

  /// An edge is where another face's plane meets this one's, within all the other planes.
  KOKKOS_FUNCTION void add_intersection(Index face, TriangleList& list) const {
    constexpr double parallel = 1e-10;
    const Index cell = geometry.face_cells(face, 0);
    const int own = geometry.local_number(geometry.first_half(face));
    bool has_hub = false;
    Vec3 hub;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfSpace plane = half_space(face, a);
      const Vec3 along = cross(list.normal, plane.normal);
      if (a == own || length(along) < parallel) {
        continue;
      }
      const Vec3 foot = cross(along, list.normal) * (plane.distance / dot(along, along));
      double from = -infinity;
      double to = infinity;
      for (int b = 0; b < geometry.faces_of(cell); ++b) {
        if (b == a || b == own) {
          continue;
        }
        const HalfSpace limit = half_space(face, b);
        const double slope = dot(limit.normal, along);
        const double room = limit.distance - dot(limit.normal, foot);
        if (math::fabs(slope) < parallel * length(along)) {
          to = room < 0 ? -infinity : to;
        } else if (slope > 0) {
          to = min(to, room / slope);
        } else {
          from = max(from, room / slope);
        }
      }
      if (from < to && is_finite(to - from)) {
        hub = has_hub ? hub : foot + along * from;
        has_hub = true;
        list.add(hub, foot + along * from, foot + along * to);
      }
    }
  }

  /// The shape of a face that is tiny beside its cell does not matter: any triangle will do.
  KOKKOS_FUNCTION void add_stand_in(Index face, TriangleList& list) const {
    const double thickness = geometry.thickness(geometry.face_cells(face, 0));
    if (list.area > 1e-4 * thickness * thickness) {
      return;
    }
    const Vec3 across = cross(list.normal, axis_vector(math::fabs(list.normal.x) < 0.5 ? 0 : 1));
    const Vec3 u = across * (math::sqrt(list.area / 1.5) / length(across));
    const Vec3 v = cross(list.normal, u);
    list.add(u, v, (u + v) * -1);
  }

  KOKKOS_FUNCTION TriangleList list(Index face, int source, FaceTriangle* items) const {
    const double remoteness = largest_component(row_of(geometry.face_centroids, face)) +
                              geometry.thickness(geometry.face_cells(face, 0)) + sides.offset;
    TriangleList found{row_of(geometry.normals, face), geometry.areas(face),
                       16 * epsilon * remoteness, items};
    if (source == from_sides && sides.dimension != 0) {
      add_side(face, found);
    } else if (source == from_planes) {
      add_intersection(face, found);
    } else if (source == from_area) {
      add_stand_in(face, found);
    }
    return found;
  }
};

} // namespace

FaceTriangles triangulate_faces(const ExecutionSpace& space, const Mesh& mesh) {
  const MeshData& data = data_of(mesh);
  FaceShapes shapes{Geometry(mesh, Points::centroids), {}};
  if (data.connectivity && data.connectivity->cells.size() == mesh.cell_count()) {
    shapes.sides = list_sides(space, *data.connectivity, 3,
                              to_local(data.frame, 3, data.connectivity->vertices),
                              rounding_offset(data.frame));
  }
  const char* const label = "anisoflux::mesh::face_triangles";
  const auto offsets = allocate<Index>(space, label, mesh.face_count() + 1);
  const auto sources = allocate<int>(space, label, mesh.face_count());
  const Index unknown_face = find_first(
      space, label, mesh.face_count(), KOKKOS_LAMBDA(Index face) {
        for (int source = 0; source < shape_sources; ++source) {
          if (const TriangleList found = shapes.list(face, source, nullptr); found.fits()) {
            offsets(face) = found.count;
            sources(face) = source;
            return false;
          }
        }
        return true;
      });
  if (unknown_face >= 0) {
    return {{}, {}, unknown_face};
  }
  const auto items =
      allocate<FaceTriangle>(space, label, counts_to_offsets(space, offsets, "triangles of faces"));
  for_each(
      space, label, mesh.face_count(), KOKKOS_LAMBDA(Index face) {
        shapes.list(face, sources(face), items.data() + offsets(face));
      });
  return {offsets, items};
}

} // namespace anisoflux::detail
