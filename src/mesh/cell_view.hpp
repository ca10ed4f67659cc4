#pragma once

#include "mesh/sides.hpp"

namespace anisoflux::detail {

/// What the divergence theorem gives for a cell, with the sides' present signs.
struct CellIntegrals {
  double measure = 0;
  double surface = 0;
  /// The measure times the centroid.
  Vec3 moment;
  /// The sum of the sides' areas, which vanishes if they close the cell.
  Vec3 gap;
};

/// One cell inside a kernel. Positions are relative to one of its vertices, so that nothing is lost
/// far from the origin.
struct CellView {
  const Sides& sides;
  Index begin;
  Index end;
  Vec3 origin;
  /// The mean of the sides' corners.
  Vec3 middle;
  /// The distance from the origin to the farthest vertex.
  double reach = 0;
  Index side_count = 0;
  Index corner_count = 0;

  KOKKOS_FUNCTION CellView(const Sides& all_sides, Index cell)
      : sides(all_sides), begin(sides.of_cell(cell)), end(sides.of_cell(cell + 1)) {
    for (Index side = begin; side < end; ++side) {
      side_count += sides.sizes(side) > 0 ? 1 : 0;
      for (Index i = 0; i < sides.sizes(side); ++i) {
        if (corner_count++ == 0) {
          origin = sides.point(side, i);
        }
        const Vec3 corner = point(side, i);
        middle += corner;
        reach = max(reach, dot(corner, corner));
      }
    }
    middle = middle / max(corner_count, 1);
    reach = math::sqrt(reach);
  }

  KOKKOS_FUNCTION Vec3 point(Index side, Index i) const { return sides.point(side, i) - origin; }
  KOKKOS_FUNCTION double rounding() const { return sides.rounding(origin) + epsilon * reach; }

  /// Calls `visit(centre, outward area)` for each facet.
  template <class Visit> KOKKOS_FUNCTION void for_each_facet(const Visit& visit) const {
    for (Index side = begin; side < end; ++side) {
      const Vec3 apex = sides.apex(side);
      for (Index i = 0; i < sides.facet_count(side); ++i) {
        const Facet facet = sides.facet(side, i, apex);
        visit(point(side, 0) + facet.centre, facet.area * sides.signs(side));
      }
    }
  }

  KOKKOS_FUNCTION CellIntegrals integrals() const {
    CellIntegrals total;
    const double dimension = sides.dimension;
    for_each_facet([&](const Vec3& centre, const Vec3& area) {
      const double cone = dot(centre, area);
      total.measure += cone;
      total.moment += centre * cone;
      total.surface += length(area);
      total.gap += area;
    });
    total.measure /= dimension;
    total.moment = total.moment / (dimension + 1);
    return total;
  }
};

} // namespace anisoflux::detail
