// Whether the fluxes of a solution add up.

#include "diagnostics/audit.hpp"

#include "mesh/lean_geometry.hpp"
#include "schemes/box/box_run.hpp"

namespace anisoflux::detail {
namespace {

/// Sums over the faces of a cell.
struct FaceSums {
  double outflow = 0;
  /// Of the magnitudes of the flow.
  double flow = 0;
  /// Of the squared areas, over the volume. It is needed only where the fluxes may vanish.
  double squares = 0;
};

struct CellBalances {
  enum Sum {
    /// Of reaction + accumulation − source.
    net,
    /// Of the magnitudes of those terms, with the old and the new store of a time step apart.
    gross,
    /// What rounding u leaves uncertain in those terms, and in the fluxes.
    term_noise,
    flux_noise,
    /// What the cells take from their fluxes or give to them, and the residuals of their balances.
    /// Both are magnitudes beyond the noise.
    exchange,
    defects,
    count
  };

  LeanGeometry geometry;
  Terms terms;
  Fields fields;
  Ownership owns;
  bool fluxes_may_vanish;
  /// The size of u that sets its rounding, in cells where it is itself smaller.
  double least_size;

  KOKKOS_FUNCTION void operator()(Index cell, double* totals) const {
    geometry.read_ahead_of_faces(cell, fields.fluxes.data());
    FaceSums faces;
    const double volume = fluxes_may_vanish ? geometry.volumes(cell) : 0;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      faces.outflow += half.sign() * fields.fluxes(half.face);
      faces.flow += terms.has_flow() ? math::fabs(terms.flow(half.face)) : 0;
      if (fluxes_may_vanish) {
        const double area = geometry.areas(half.face);
        faces.squares += area / volume * area;
      }
    }
    add(cell, faces, totals);
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(Index cell, const FaceSums& faces, double* totals) const {
    if (!owns(cell) || terms.tensors.is_zero(cell)) {
      return;
    }
    constexpr double rounding = 8 * epsilon;
    const double value = fields.values(cell);
    const double sink = terms.diagonal(cell) * value;
    const double taken = sink - terms.load(cell);
    const double magnitude = math::fabs(sink) + math::fabs(terms.load(cell));
    const double in_terms = rounding * magnitude;
    double in_fluxes = 0;
    if (fluxes_may_vanish) {
      // No less than what the cell's faces carry for a unit change of its value.
      const double conductance =
          2 * terms.tensors.trace(cell, geometry.dimension) * faces.squares + faces.flow;
      in_fluxes = rounding * max(math::fabs(value), least_size) * conductance;
    }
    totals[net] += taken;
    totals[gross] += magnitude;
    totals[term_noise] += in_terms;
    totals[flux_noise] += in_fluxes;
    // Behind closed walls convection and diffusion come to cancel, and leave nothing to measure by.
    totals[exchange] +=
        max(math::fabs(taken) - in_terms, 0.0) + 1e-6 * faces.flow * math::fabs(value);
    totals[defects] += max(math::fabs(taken + faces.outflow) - in_terms - in_fluxes, 0.0);
  }
};

/// The same on a box, for a run of cells.
struct BoxBalances {
  CellBalances cells;
  BoxRuns runs{cells.geometry.box()};

  KOKKOS_FUNCTION void operator()(Index item, double* totals) const {
    const BoxRun run = runs.of(cells.geometry.box(), item);
    const double* const fluxes = cells.fields.fluxes.data();
    const double* const flow = cells.terms.flow.data();
    RunArray outflows = {};
    RunArray flows = {};
    RunArray squares = {};
    for (int a = 0; a < 2 * run.box.dimension; ++a) {
      run.for_faces(a, [&](const FaceStretch& faces) {
        const double sign = faces.is_turned ? -1 : 1;
        BoxRun::each(faces.begin, faces.end, [&](std::ptrdiff_t k) {
          outflows[k] += sign * fluxes[faces.first + k * faces.step];
        });
        BoxRun::each(faces.begin, cells.terms.has_flow() ? faces.end : 0, [&](std::ptrdiff_t k) {
          flows[k] += math::fabs(flow[faces.first + k * faces.step]);
        });
      });
    }
    if (cells.fluxes_may_vanish) {
      RunArray volumes;
      run.find_volumes(volumes);
      for (int axis = 0; axis < run.box.dimension; ++axis) {
        RunArray inverses;
        run.spread(axis, run.box.inverse_widths.data(), inverses);
        run.each(
            [&](std::ptrdiff_t k) { squares[k] += 2 * volumes[k] * inverses[k] * inverses[k]; });
      }
    }
    double own[CellBalances::count] = {};
    for (int k = 0; k < run.count; ++k) {
      cells.add(run.first + k, {outflows[k], flows[k], squares[k]}, own);
    }
    for (int n = 0; n < CellBalances::count; ++n) {
      totals[n] += own[n];
    }
  }
};

std::array<double, CellBalances::count> sum_balances(const ExecutionSpace& space,
                                                     const CellBalances& cells) {
  const char* const label = "anisoflux::diagnostics::cell_balances";
  if (cells.geometry.is_box()) {
    const BoxBalances runs{cells};
    return sums<CellBalances::count>(space, label, runs.runs.count, runs);
  }
  return sums<CellBalances::count>(space, label, cells.geometry.cell_count, cells);
}

} // namespace

NetAndGross Audit::outflow(const Fields& fields, Report& report) const {
  const Ownership owns = ranks.ownership();
  const Terms given = terms;
  const LeanGeometry geometry(mesh);
  // What a mean gradient drives through the periodic sides leaves and comes back.
  const double passing = sum(
      space, "anisoflux::diagnostics::periodic_flux",
      geometry.is_periodic() ? mesh.face_count() : 0, KOKKOS_LAMBDA(Index face) {
        return given.jump(geometry, face) != 0 && owns(geometry.face_cells(face, 0))
                   ? math::fabs(fields.fluxes(face))
                   : 0;
      });
  NetAndGross total(0, 2 * passing);

  report.boundary_flux.clear();
  for (const Group& group : mesh.boundaries()) {
    report.boundary_flux[group.name] = 0;
  }
  const auto faces = mesh.boundary_faces();
  bool has_unnamed = false;
  double unnamed = 0;
  for (const BoundaryPart& part : parts) {
    const auto slots = part.slots;
    const NetAndGross leaving = reduce<Kokkos::Sum<NetAndGross>>(
        space, "anisoflux::diagnostics::boundary_outflow", slots.extent_int(0),
        KOKKOS_LAMBDA(Index k, NetAndGross & partial) {
          const Index face = faces(slots(k));
          if (owns(geometry.face_cells(face, 0))) {
            partial += NetAndGross(fields.fluxes(face), math::fabs(fields.fluxes(face)));
          }
        });
    total += leaving;
    for (const std::string& name : part.names) {
      report.boundary_flux[name] += leaving.real();
    }
    if (part.names.empty() && part.tag != cut_tag && part.tag != wall_tag) {
      has_unnamed = true;
      unnamed += leaving.real();
    }
  }
  if (ranks.any(has_unnamed)) {
    report.boundary_flux["default"] += unnamed;
  }
  for (auto& [name, leaving] : report.boundary_flux) {
    leaving = ranks.fold(Ranks::Fold::sum, leaving);
  }
  return {ranks.fold(Ranks::Fold::sum, total.real()), ranks.fold(Ranks::Fold::sum, total.imag())};
}

FluxErrors Audit::balance(const Fields& fields, Report& report) const {
  // Where the true fluxes may vanish, what rounding u causes in them is no error.
  // They do where nothing percolates, but under a contrast a true flux may be as small.
  const bool may_be_blocked =
      contrast < notable_contrast && has(flag::zero_tensor | flag::zero_axis | flag::sealed_face);
  bool fluxes_may_vanish = has(flag::time_step | flag::sink) || may_be_blocked;
  if (!fluxes_may_vanish && !has(flag::forcing)) {
    const Interval data = range_of_boundary_data();
    fluxes_may_vanish = data.low >= data.high;
  }
  const Interval range = fluxes_may_vanish ? range_of(fields.values) : Interval{};
  auto cells = sum_balances(space, {LeanGeometry(mesh), terms, fields, ranks.ownership(),
                                    fluxes_may_vanish, may_be_blocked ? range.magnitude() : 0});
  sum_over_ranks(ranks, cells);
  const NetAndGross boundary = outflow(fields, report);

  // Noise in the boundary fluxes may hide a real one, unless u is constant, or no offset is to
  // blame.
  double noise = cells[CellBalances::term_noise];
  if (fluxes_may_vanish) {
    const bool is_constant = range.high - range.low <= 1e-6 * range.magnitude();
    const bool has_no_offset = range.magnitude() < notable_offset * (range.high - range.low);
    noise += is_constant || (may_be_blocked && has_no_offset) ? cells[CellBalances::flux_noise] : 0;
  }
  const double missing =
      std::max(std::fabs(cells[CellBalances::net] + boundary.real()) - noise, 0.0);
  const auto share = [](double part, double whole) {
    return part == 0 ? 0 : part / std::max(part, whole);
  };
  report.imbalance = share(missing, cells[CellBalances::gross] + boundary.imag());
  const double moving = cells[CellBalances::exchange] + boundary.imag();
  return {share(missing, moving), share(cells[CellBalances::defects], moving), boundary.real()};
}

} // namespace anisoflux::detail
