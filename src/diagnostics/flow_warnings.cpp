#include "diagnostics/flow_warnings.hpp"

#include "mesh/lean_geometry.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"

namespace anisoflux::detail {
namespace {

/// What flows out of a cell, and the sum of the magnitudes.
KOKKOS_FUNCTION NetAndGross flow_out_of(const LeanGeometry& geometry,
                                        const Array<const double>& flow, Index cell) {
  NetAndGross through(0, 0);
  for (int a = 0; a < geometry.faces_of(cell); ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    through += NetAndGross(half.sign() * flow(half.face), math::fabs(flow(half.face)));
  }
  return through;
}

/// Whether the flow carries a value above `least` through one of the part's flux faces. A steady
/// inflow does not count: it loses nothing, and has a warning of its own where it leaves u loose.
bool carries_through_flux_face(const Audit& audit, const BoundaryPart& part,
                               const Array<const double>& values, double least) {
  const LeanGeometry geometry(audit.mesh);
  const Ownership owns = audit.ranks.ownership();
  const BoundaryData boundary = audit.terms.boundary;
  const Array<const double> flow = audit.terms.flow;
  const auto slots = part.slots;
  const bool counts_inflow = audit.has(flag::time_step);
  return find_first(
             audit.space, "anisoflux::diagnostics::find_crossed_face", slots.extent_int(0),
             KOKKOS_LAMBDA(Index k) {
               const Index face = boundary.slots.faces(slots(k));
               const Index cell = geometry.face_cells(face, 0);
               // A flow along the boundary crosses it by rounding, or by its solver's tolerance.
               return boundary.kinds(slots(k)) == FaceKind::flux && owns(cell) &&
                      math::fabs(values(cell)) > least &&
                      (counts_inflow ? math::fabs(flow(face)) : flow(face)) >
                          1e-6 * flow_out_of(geometry, flow, cell).imag();
             }) >= 0;
}

void warn_of_crossed_flux_faces(const Audit& audit, const Problem& problem,
                                const Array<const double>& values, Report& report) {
  const double least = 1e-6 * std::max(-report.min, report.max);
  for (const auto& [name, condition] : problem.boundary) {
    bool is_crossed = false;
    for (const BoundaryPart& part : audit.parts) {
      is_crossed =
          is_crossed || (audit.terms.has_flow() && condition.kind == Condition::Kind::flux &&
                         governing_name(problem, part) == name &&
                         carries_through_flux_face(audit, part, values, least));
    }
    if (audit.ranks.any(is_crossed)) {
      report.warnings.push_back(
          message("the flow crosses boundary \"", name,
                  "\" and carries u through it, since flux gives only the diffusive part: give "
                  "total_flux for a closed wall or a given supply, or outflow for an outlet"));
    }
  }
}

/// A flow that is free of divergence in all but a few cells has wells there.
void warn_of_missing_wells(const Audit& audit, const Problem& problem, double drawing_cells,
                           Report& report) {
  const LeanGeometry geometry(audit.mesh);
  const Ownership owns = audit.ranks.ownership();
  const Array<const double> flow = audit.terms.flow;
  const Terms terms = audit.terms;
  const FieldValues reaction =
      field_values(problem.reaction, "the reaction", geometry.cell_count, "cell");
  const char* const label = "anisoflux::diagnostics::find_sinks";
  const double notable =
      1e-4 * audit.ranks.fold(Ranks::Fold::max, reduce<Kokkos::Max<double>>(
                                                    audit.space, label, geometry.face_count,
                                                    KOKKOS_LAMBDA(Index face, double& greatest) {
                                                      greatest =
                                                          max(greatest, math::fabs(flow(face)));
                                                    }));
  auto counts = sums<3>(
      audit.space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell, double* totals) {
        if (owns(cell)) {
          const double net = flow_out_of(geometry, flow, cell).real();
          const bool takes =
              reaction(cell) * geometry.volumes(cell) * terms.cell_girth(cell) > -net / 2;
          totals[0] += 1;
          totals[1] += math::fabs(net) > notable / 100 ? 1 : 0;
          totals[2] += net < -notable && !takes && !terms.is_fixed(cell) ? 1 : 0;
        }
      });
  sum_over_ranks(audit.ranks, counts);
  const auto [cells, divergent, sinks] = counts;
  if (sinks > drawing_cells && divergent <= cells / 10 && !audit.has(flag::blocked_flow)) {
    report.warnings.emplace_back("the flow ends in cells where nothing takes u with it, so u piles "
                                 "up there: if the fluid is "
                                 "drawn off, give the problem a well with that flow");
  }
}

} // namespace

void add_flow_warnings(const Audit& audit, const Problem& problem,
                       const Array<const double>& values, double drawing_cells, Report& report) {
  if (!audit.has(flag::flow)) {
    return;
  }
  warn_of_crossed_flux_faces(audit, problem, values, report);
  if (audit.ranks.all(audit.terms.has_flow() && !problem.flow.empty())) {
    warn_of_missing_wells(audit, problem, drawing_cells, report);
  }
}

} // namespace anisoflux::detail
