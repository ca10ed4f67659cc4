#include "diagnostics/fixed_supply.hpp"

#include <utility>

namespace anisoflux::detail {
namespace {

/// What diffuses from a fixed cell into others of the same value. A scheme of high order, which
/// fixes only their means, has such fluxes of alternating sign. They would count as both an inflow
/// and an outflow.
KOKKOS_FUNCTION double diffusion_among_equals(const Geometry& geometry, const Terms& terms,
                                              const Array<const double>& fluxes, Index cell) {
  double total = 0;
  for (int a = 0; a < geometry.faces_of(cell); ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    if (!half.on_boundary() && terms.fixed(half.neighbour) == terms.fixed(cell)) {
      const double carried = terms.has_flow() ? terms.flow(half.face) * terms.fixed(cell) : 0;
      total += half.sign() * (fluxes(half.face) - carried);
    }
  }
  return total;
}

} // namespace

void FixedSupply::balance(const Audit& audit, const Fields& fields, Report& report) {
  if (!audit.has(flag::fixed_cell)) {
    return;
  }
  const char* const label = "anisoflux::diagnostics::fixed_supply";
  const Geometry geometry(audit.mesh);
  const Ownership owns = audit.ranks.ownership();
  const Terms terms = audit.terms;
  if (given_.extent(0) == 0) {
    given_ = allocate<double>(audit.space, label, geometry.cell_count);
  }
  if (std::exchange(is_clear_, false)) {
    copy(audit.space, terms.load, given_);
  }
  const Array<const double> given = given_;
  const Array<const double> fluxes = fields.fluxes;
  const bool fixes_means = terms.moments != nullptr;
  auto totals = sums<2>(
      audit.space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell, double* flows) {
        if (terms.is_fixed(cell) && !terms.tensors.is_zero(cell)) {
          terms.load(cell) -= terms.residual(geometry, cell, fields.values(cell), fields.fluxes);
          const double supply =
              terms.load(cell) - given(cell) -
              (fixes_means ? diffusion_among_equals(geometry, terms, fluxes, cell) : 0);
          flows[supply > 0 ? 0 : 1] += owns(cell) ? math::fabs(supply) : 0;
        }
      });
  sum_over_ranks(audit.ranks, totals);
  report.fixed_inflow = totals[0];
  report.fixed_outflow = totals[1];
}

} // namespace anisoflux::detail
