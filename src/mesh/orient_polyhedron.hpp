#pragma once

#include "mesh/cell_view.hpp"

namespace anisoflux::detail {

/// Whether Σ area = 0 and Σ centre ⊗ area = measure × I, as only the right signs give.
KOKKOS_INLINE_FUNCTION bool signs_are_consistent(const CellView& cell) {
  Vec3 gap;
  Vec3 x;
  Vec3 y;
  Vec3 z;
  double surface = 0;
  cell.for_each_facet([&](const Vec3& centre, const Vec3& area) {
    gap += area;
    x += area * centre.x;
    y += area * centre.y;
    z += area * centre.z;
    surface += largest_component(area);
  });
  const double defect = length(gap) * cell.reach + length({x.y, x.z, y.z}) +
                        length({y.x, z.x, z.y}) + math::fabs(x.x - y.y) + math::fabs(x.x - z.z);
  return defect <= 1e-10 * surface * cell.reach;
}

/// 1 if the sides run along a common edge in opposite directions, as the faces of an oriented
/// surface do, −1 if in the same direction, 0 if they have none. With `by_overlap`, an edge of one
/// may be a part of an edge of the other, which does not list the hanging node.
KOKKOS_INLINE_FUNCTION int relative_direction(const Sides& sides, Index a, Index b,
                                              bool by_overlap) {
  constexpr double tolerance = 1e-5;
  for (Index i = 0; i < sides.sizes(a); ++i) {
    const Index from = sides.corner(a, i);
    const Index to = sides.corner(a, sides.next(a, i));
    for (Index j = 0; j < sides.sizes(b); ++j) {
      const Index other_from = sides.corner(b, j);
      const Index other_to = sides.corner(b, sides.next(b, j));
      if (min(from, to) == min(other_from, other_to) &&
          max(from, to) == max(other_from, other_to)) {
        return from == other_to ? 1 : -1;
      }
      if (by_overlap) {
        const Vec3 edge = sides.vertices(to) - sides.vertices(from);
        const Vec3 p = sides.vertices(other_from) - sides.vertices(from);
        const Vec3 q = sides.vertices(other_to) - sides.vertices(from);
        const double square = dot(edge, edge);
        const double overlap = min(max(dot(p, edge), dot(q, edge)), square) -
                               max(min(dot(p, edge), dot(q, edge)), 0.0);
        if (length(cross(p, edge)) + length(cross(q, edge)) < tolerance * overlap) {
          return dot(q - p, edge) < 0 ? 1 : -1;
        }
      }
    }
  }
  return 0;
}

/// Passes the signs of ±2 on to the neighbouring sides without a sign, and on from those; each then
/// holds ±1. Returns whether every side has a sign.
KOKKOS_INLINE_FUNCTION bool spread_signs(const CellView& cell, bool by_overlap) {
  const Sides& sides = cell.sides;
  for (bool progress = true; progress;) {
    progress = false;
    for (Index a = cell.begin; a < cell.end; ++a) {
      if (sides.signs(a) * sides.signs(a) != 4) {
        continue;
      }
      for (Index b = cell.begin; b < cell.end; ++b) {
        if (sides.signs(b) == 0) {
          sides.signs(b) = static_cast<signed char>(sides.signs(a) *
                                                    relative_direction(sides, a, b, by_overlap));
        }
      }
      sides.signs(a) /= 2;
      progress = true;
    }
  }
  for (Index side = cell.begin; side < cell.end; ++side) {
    if (sides.signs(side) == 0 && sides.sizes(side) > 0) {
      return false;
    }
  }
  return true;
}

/// Gives the sides signs that all point out of the cell, or all into it. Returns false if they do
/// not form one surface.
KOKKOS_INLINE_FUNCTION bool orient_polyhedron(const CellView& cell) {
  const Sides& sides = cell.sides;
  Index seed = cell.begin;
  for (Index side = cell.begin; side < cell.end; ++side) {
    if (sides.sizes(side) > 0) {
      const Facet face = sides.whole(side);
      const bool outward = dot(cell.point(side, 0) + face.centre - cell.middle, face.area) > 0;
      sides.signs(side) = outward ? 1 : -1;
      seed = side;
    }
  }
  if (signs_are_consistent(cell)) {
    return true;
  }
  // The middle does not see every side from within: walk over the edges, in quadratic time.
  for (Index side = cell.begin; side < cell.end; ++side) {
    sides.signs(side) = side == seed ? 2 : 0;
  }
  if (spread_signs(cell, false)) {
    return true;
  }
  for (Index side = cell.begin; side < cell.end; ++side) {
    sides.signs(side) *= 2;
  }
  return spread_signs(cell, true);
}

} // namespace anisoflux::detail
