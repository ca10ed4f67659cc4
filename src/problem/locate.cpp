#include "problem/locate.hpp"

#include "mesh/lean_geometry.hpp"
#include "mesh/mesh_data.hpp"
#include "support/select_where.hpp"

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// How far a point lies beyond the planes of a cell's faces, in units of the cell's size: 0 for a
/// point in it, and infinite for a point beyond its part of the boundary.
struct Remoteness {
  LeanGeometry geometry;
  Tensors tensors;
  Kokkos::Array<double, max_dimension> point{};

  KOKKOS_FUNCTION bool is_left_out(Index cell) const {
    return tensors.values.extent(0) != 0 && tensors.is_zero(cell);
  }

  KOKKOS_FUNCTION double operator()(Index cell) const {
    double size = 0;
    double beyond_any = 0;
    double beyond_boundary = 0;
    double magnitude = 0;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      const double distance = geometry.signed_distance(half, geometry.dimension);
      double beyond = -distance;
      for (int i = 0; i < geometry.dimension; ++i) {
        beyond += (point[i] - geometry.points(cell, i)) * geometry.normal(half, i);
        magnitude = max(magnitude, math::fabs(point[i]));
      }
      size = max(size, distance);
      beyond_any = max(beyond_any, beyond);
      const bool at_edge = half.on_boundary() || is_left_out(half.neighbour);
      beyond_boundary = at_edge ? max(beyond_boundary, beyond) : beyond_boundary;
    }
    const double rounding = 1e-9 * size + 16 * epsilon * magnitude;
    if (beyond_boundary > rounding || is_left_out(cell)) {
      return infinity;
    }
    return beyond_any > rounding ? beyond_any / size : 0;
  }
};

} // namespace

Site locate(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Tensors& tensors,
            const std::vector<double>& position) {
  Remoteness remoteness{LeanGeometry(mesh, Points::centroids), tensors};
  std::copy(position.begin(), position.end(), remoteness.point.data());
  const Ownership owns = ranks.ownership();
  const double least =
      ranks.fold(Ranks::Fold::min, reduce<Kokkos::Min<double>>(
                                       space, "anisoflux::problem::locate", mesh.cell_count(),
                                       KOKKOS_LAMBDA(Index cell, double& best) {
                                         best = owns(cell) ? min(best, remoteness(cell)) : best;
                                       }));
  // A point inside a non-convex cell can lie a little beyond the plane of one of its faces.
  if (least > (ranks.all(data_of(mesh).box.has_value()) ? 0 : 0.25)) {
    return {position};
  }
  const auto cells = select_where(
      space, "anisoflux::problem::site_cells", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell) { return remoteness(cell) <= least * (1 + 1e-9); });
  const double owned = sum(
      space, "anisoflux::problem::count_site_cells", cells.extent_int(0),
      KOKKOS_LAMBDA(Index k) { return owns(cells(k)) ? 1.0 : 0.0; });
  return {position, cells, ranks.fold(Ranks::Fold::sum, owned)};
}

} // namespace anisoflux::detail
