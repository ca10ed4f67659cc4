#include "problem/wells.hpp"

#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/select_where.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// How far a point lies beyond the planes of a cell's faces, in units of the cell's size: 0 for a
/// point in it, and infinite for a point beyond its part of the boundary.
struct Remoteness {
  Geometry geometry;
  Tensors tensors;
  Kokkos::Array<double, max_dimension> point{};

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
      const bool at_edge = half.on_boundary() || tensors.is_zero(half.neighbour);
      beyond_boundary = at_edge ? max(beyond_boundary, beyond) : beyond_boundary;
    }
    const double rounding = 1e-9 * size + 16 * epsilon * magnitude;
    if (beyond_boundary > rounding || tensors.is_zero(cell)) {
      return infinity;
    }
    return beyond_any > rounding ? beyond_any / size : 0;
  }
};

/// The cells that hold a point, and how many of them the ranks own together.
std::pair<Array<const Index>, double> cells_holding(const ExecutionSpace& space, Ranks& ranks,
                                                    const Mesh& mesh, const Tensors& tensors,
                                                    const std::vector<double>& position) {
  Remoteness remoteness{Geometry(mesh, Points::centroids), tensors};
  std::copy(position.begin(), position.end(), remoteness.point.data());
  const Ownership owns = ranks.ownership();
  const double least =
      ranks.fold(Ranks::Fold::min, reduce<Kokkos::Min<double>>(
                                       space, "anisoflux::problem::locate_well", mesh.cell_count(),
                                       KOKKOS_LAMBDA(Index cell, double& best) {
                                         best = owns(cell) ? min(best, remoteness(cell)) : best;
                                       }));
  // A point inside a non-convex cell can lie a little beyond the plane of one of its faces.
  if (least > (ranks.all(data_of(mesh).box.has_value()) ? 0 : 0.25)) {
    return {};
  }
  const auto cells = select_where(
      space, "anisoflux::problem::well_cells", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell) { return remoteness(cell) <= least * (1 + 1e-9); });
  const double owned = sum(
      space, "anisoflux::problem::count_well_cells", cells.extent_int(0),
      KOKKOS_LAMBDA(Index k) { return owns(cells(k)) ? 1.0 : 0.0; });
  return {cells, ranks.fold(Ranks::Fold::sum, owned)};
}

} // namespace

void Wells::add(const ExecutionSpace& space, Ranks& ranks, const Problem& problem,
                const Terms& terms) {
  ranks.require_same(static_cast<double>(problem.wells.size()), "the number of wells");
  sites_.resize(problem.wells.size());
  for (std::size_t k = 0; k < sites_.size(); ++k) {
    const Well& well = problem.wells[k];
    const auto refuse = [&](const std::string& fault) {
      throw InputError(message("the well at ", format_point(well.position), ' ', fault));
    };
    if (well.position.size() != static_cast<std::size_t>(problem.mesh.dimension()) ||
        !std::all_of(well.position.begin(), well.position.end(), is_finite) ||
        !is_finite(well.rate)) {
      refuse(message("needs ", problem.mesh.dimension(), " finite coordinates and a finite rate"));
    }
    ranks.require_same(well.rate, "the rate of a well");
    for (const double coordinate : well.position) {
      ranks.require_same(coordinate, "the position of a well");
    }
    if (sites_[k].position != well.position) {
      const auto [cells, count] =
          cells_holding(space, ranks, problem.mesh, terms.tensors, well.position);
      if (count == 0) {
        refuse("lies outside the mesh, or in a cell whose tensor is zero");
      }
      sites_[k] = {well.position, cells, count};
    }
    const auto cells = sites_[k].cells;
    const auto load = terms.load;
    const double share = well.rate / sites_[k].cell_count;
    for_each(
        space, "anisoflux::problem::add_well", cells.extent_int(0),
        KOKKOS_LAMBDA(Index i) { load(cells(i)) += share; });
  }
}

} // namespace anisoflux::detail
