#pragma once

#include "mesh/vec3.hpp"

#include <anisoflux/connectivity.hpp>

namespace anisoflux::detail {

/// A flat part of a side. The centre is relative to the side's first corner.
struct Facet {
  Vec3 centre;
  /// The normal times the measure.
  Vec3 area;
};

/// A side is a face as one cell sees it. Its corners start at the lowest vertex and go on to the
/// lower neighbour, so that both cells compute the same bits from it.
struct Sides {
  int dimension = 0;
  /// See rounding_offset.
  double offset = 0;
  Array<const Vec3> vertices;
  /// The sides of cell K are numbered from entry K up to entry K + 1.
  Array<Index> of_cell;

  Array<Index> cells;
  Array<Index> starts;
  /// The number of corners: 0 for a side that has collapsed to nothing.
  Array<Index> sizes;
  /// 1 where the facets' normals point out of the cell, else −1. Final once cells are measured.
  Array<signed char> signs;
  Array<Index> corners;

  KOKKOS_FUNCTION Index count() const { return cells.extent_int(0); }
  KOKKOS_FUNCTION Index corner(Index side, Index i) const { return corners(starts(side) + i); }
  KOKKOS_FUNCTION Index next(Index side, Index i) const { return i + 1 < sizes(side) ? i + 1 : 0; }
  KOKKOS_FUNCTION Vec3 point(Index side, Index i) const { return vertices(corner(side, i)); }
  KOKKOS_FUNCTION Vec3 arm(Index side, Index i) const { return point(side, i) - point(side, 0); }

  /// How far rounding may have moved a vertex near this one.
  KOKKOS_FUNCTION double rounding(const Vec3& near) const {
    return epsilon * (largest_component(near) + offset);
  }

  /// A polygon is a fan of triangles about the mean of its corners. Unlike a cut along diagonals,
  /// this does not depend on the numbering, and gives a hexahedron its trilinear volume.
  KOKKOS_FUNCTION Index facet_count(Index side) const {
    return sizes(side) > 3 ? sizes(side) : min(sizes(side), 1);
  }

  KOKKOS_FUNCTION Vec3 apex(Index side) const {
    Vec3 total;
    for (Index i = 1; i < sizes(side); ++i) {
      total += arm(side, i);
    }
    return total * (1.0 / max(sizes(side), 1));
  }

  KOKKOS_FUNCTION Facet facet(Index side, Index i, const Vec3& side_apex) const {
    if (dimension == 1) {
      return {{}, {1, 0, 0}};
    }
    if (dimension == 2) {
      return {side_apex, {2 * side_apex.y, -2 * side_apex.x, 0}};
    }
    if (sizes(side) == 3) {
      return {side_apex, cross(arm(side, 1), arm(side, 2)) * 0.5};
    }
    const Vec3 from = arm(side, i);
    const Vec3 to = arm(side, next(side, i));
    return {(side_apex + from + to) * (1.0 / 3), cross(from - side_apex, to - from) * 0.5};
  }

  /// The side taken as planar. The weights are signed, so it need not be convex.
  KOKKOS_FUNCTION Facet whole(Index side) const {
    const Vec3 middle = apex(side);
    if (facet_count(side) == 1) {
      return facet(side, 0, middle);
    }
    Vec3 area;
    for (Index i = 0; i < sizes(side); ++i) {
      area += facet(side, i, middle).area;
    }
    const double square = dot(area, area);
    Vec3 centre = middle;
    for (Index i = 0; i < sizes(side) && square > 0; ++i) {
      const Facet part = facet(side, i, middle);
      centre += (part.centre - middle) * (dot(part.area, area) / square);
    }
    return {centre, area};
  }

  /// The measure below which a facet is a line or a point but for the rounding of this code.
  KOKKOS_FUNCTION double negligible_area(Index side) const {
    double square = 0;
    for (Index i = 1; i < sizes(side) && dimension == 3; ++i) {
      square = max(square, dot(arm(side, i), arm(side, i)));
    }
    return 4 * epsilon * square;
  }
};

Sides list_sides(const ExecutionSpace& space, const Connectivity& mesh, int dimension,
                 const std::vector<Vec3>& vertices, double offset);

/// Stands in place of a partner for a side that makes no face.
inline constexpr Index no_face = -2;

/// For each side, the other cell's side with the same corners, `no_cell` on the boundary, or
/// `no_face`. Throws InputError where cells overlap or more than two meet.
Array<Index> match_sides(const ExecutionSpace& space, const Connectivity& mesh, const Sides& sides);

/// Summed over a face's vertices, a hash that ignores their order.
KOKKOS_INLINE_FUNCTION std::uint32_t vertex_hash(Index vertex) {
  const std::uint64_t spread = (static_cast<std::uint64_t>(vertex) + 1) * 0x9e3779b97f4a7c15U;
  return static_cast<std::uint32_t>(((spread ^ (spread >> 32U)) * 0xd6e8feb86659fd93U) >> 32U);
}

} // namespace anisoflux::detail
