#pragma once

#include "mesh/cell_view.hpp"

namespace anisoflux::detail {

/// The centre of the sphere through the cell's origin and `dimension` more vertices, each chosen
/// farthest from the span of those before it.
KOKKOS_INLINE_FUNCTION Vec3 centre_of_widest_simplex(const CellView& cell) {
  Kokkos::Array<Vec3, 4> chosen{};
  Kokkos::Array<Vec3, 3> directions{};
  Vec3 centre;
  for (int step = 0; step < cell.sides.dimension; ++step) {
    const auto off_span = [&](Vec3 vector) {
      for (int k = 0; k < step; ++k) {
        vector = vector - directions[k] * dot(vector, directions[k]);
      }
      return vector;
    };
    Vec3 vertex;
    double farthest = -1;
    for (Index side = cell.begin; side < cell.end; ++side) {
      for (Index i = 0; i < cell.sides.sizes(side); ++i) {
        const Vec3 rest = off_span(cell.point(side, i));
        if (dot(rest, rest) > farthest) {
          farthest = dot(rest, rest);
          vertex = cell.point(side, i);
        }
      }
    }
    // Bisecting the shortest of the new edges avoids cancellation in thin cells.
    Vec3 edge = vertex;
    for (int k = 1; k <= step; ++k) {
      const Vec3 candidate = vertex - chosen[k];
      edge = dot(candidate, candidate) < dot(edge, edge) ? candidate : edge;
    }
    const Vec3 rest = off_span(off_span(edge));
    centre += rest * (dot(vertex - edge * 0.5 - centre, edge) / dot(rest, edge));
    chosen[step + 1] = vertex;
    directions[step] = rest / length(rest);
  }
  return centre;
}

KOKKOS_INLINE_FUNCTION bool bisects_every_edge(const CellView& cell, const Vec3& centre) {
  const double tolerance = 1e-8 * cell.reach + 8 * cell.rounding();
  for (Index side = cell.begin; side < cell.end; ++side) {
    for (Index i = 0; i < cell.sides.sizes(side); ++i) {
      const Vec3 from = cell.point(side, i);
      const Vec3 edge = cell.point(side, cell.sides.next(side, i)) - from;
      if (!(math::fabs(dot(from + edge * 0.5 - centre, edge)) <= tolerance * length(edge))) {
        return false;
      }
    }
  }
  return true;
}

/// The circumcentre if the cell has one, else the centroid.
KOKKOS_INLINE_FUNCTION Vec3 default_cell_point(const CellView& cell, const Vec3& centroid) {
  const int dimension = cell.sides.dimension;
  if (dimension > 1 && cell.corner_count == dimension * (dimension + 1)) {
    return centre_of_widest_simplex(cell);
  }
  // Where the two agree, as in a rectangle, the centroid is the better conditioned.
  if (bisects_every_edge(cell, centroid)) {
    return centroid;
  }
  const Vec3 centre = centre_of_widest_simplex(cell);
  return bisects_every_edge(cell, centre) ? centre : centroid;
}

} // namespace anisoflux::detail
