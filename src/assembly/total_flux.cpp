#include "assembly/total_flux.hpp"

#include "mesh/lean_geometry.hpp"
#include "problem/spectrum.hpp"

namespace anisoflux::detail {
namespace {

void restate_as_robin(const ExecutionSpace& space, const LeanGeometry& geometry, double alpha,
                      const Terms& terms, const BoundaryData& result) {
  for_each(
      space, "anisoflux::assembly::restate_total_flux", result.kinds.extent_int(0),
      KOKKOS_LAMBDA(Index slot) {
        const BoundaryData& given = terms.boundary;
        const bool is_total = given.kinds(slot) == FaceKind::total_flux;
        result.totals(slot) = is_total;
        result.kinds(slot) = is_total ? FaceKind::flux : given.kinds(slot);
        result.values(slot) = given.values(slot);
        result.coefficients(slot) = given.coefficients(slot);
        if (!is_total || !terms.has_flow()) {
          return;
        }
        const int dim = geometry.dimension;
        const HalfFace half = geometry.first_half(given.slots.faces(slot));
        const Index cell = geometry.cell_of(half);
        const double speed = terms.flow(half.face) / geometry.areas(half.face);
        const double distance = math::fabs(geometry.signed_distance(half, dim));
        const double peclet = speed * distance / min(alpha, 1.0) /
                              spectrum_of(terms.tensors, cell * terms.tensors.step, dim).least;
        // Below this the flow changes nothing, and G/Q would cost digits.
        constexpr double negligible = 1e-7;
        if (math::fabs(peclet) > negligible) {
          // Where the flow leaves, the film is negative. It saturates at a third of the cell's own
          // conductance, which keeps the local matrix definite and costs nothing at second order.
          result.kinds(slot) = FaceKind::robin;
          result.coefficients(slot) = -speed / (speed > 0 ? math::hypot(1.0, 3 * peclet) : 1);
          result.values(slot) = given.values(slot) / speed;
        }
      });
}

} // namespace

const Terms& TotalFluxFaces::restate(const ExecutionSpace& space, const Mesh& mesh, Points points,
                                     double alpha, const Terms& terms) {
  if (!boundary_.totals.is_allocated()) {
    const char* const label = "anisoflux::assembly::total_flux_faces";
    const std::size_t count = terms.boundary.kinds.size();
    boundary_ = {terms.boundary.slots, allocate<FaceKind>(space, label, count),
                 allocate<double>(space, label, count), allocate<double>(space, label, count),
                 allocate<bool>(space, label, count)};
  }
  restate_as_robin(space, LeanGeometry(mesh, points), alpha, terms, boundary_);
  terms_ = terms;
  terms_.boundary = boundary_;
  return terms_;
}

} // namespace anisoflux::detail
