#include "solve/limiter.hpp"

#include "solve/vectors.hpp"

#include <algorithm>
#include <array>

namespace anisoflux::detail {
namespace {

struct LimiterTuning {
  /// q over a cell's conductances. A cell limits once it is nearer to a bound than about its
  /// differences from its neighbours over this, which on a smooth solution it hardly ever is.
  double steepness;
  /// Any two-point conductance is monotone, and that across the field lines disturbs the fluxes
  /// least. This is its least share of the conductance along the normal.
  double least_alignment;
};

/// From the most accurate to the easiest to solve. Each is tried if the one before fails.
constexpr std::array limiter_tunings{LimiterTuning{100, 0.3}, LimiterTuning{10, 0.03},
                                     LimiterTuning{4, 1}, LimiterTuning{0.5, 1}};

struct LimitedFluxes {
  enum Column { first_slope, second_slope, rest };

  TwoPoint model;
  Interval bounds;
  Fields fields;
  Table<double> split;
  Array<double> margin_below;
  Array<double> margin_above;
  Array<double> shifts;
  LimiterTuning tuning{};

  KOKKOS_FUNCTION void split_flux(Index face) const {
    const HalfFace half = model.geometry.first_half(face);
    const FaceKind kind = model.kind(half);
    const double flow = model.flow(half);
    const double own = fields.values(model.geometry.cell_of(half));
    if (!has_value(kind)) {
      const double given = kind == FaceKind::flux
                               ? model.geometry.areas(face) * model.terms.boundary.value(face)
                               : 0;
      split(face, first_slope) = flow;
      split(face, second_slope) = 0;
      split(face, rest) = flow == 0 ? 0 : fields.fluxes(face) - given - flow * own;
      return;
    }
    const double conductance =
        model.across(half) * max(model.alignment(half), tuning.least_alignment);
    const double other =
        half.on_boundary() ? model.terms.boundary.value(face) : fields.values(half.neighbour);
    split(face, first_slope) = conductance + max(flow, 0.0);
    split(face, second_slope) = conductance + max(-flow, 0.0);
    split(face, rest) =
        fields.fluxes(face) - conductance * (own - other) - flow * (flow > 0 ? own : other);
  }

  KOKKOS_FUNCTION void find_margins(Index cell) const {
    double leaving = 0;
    double entering = 0;
    double q = 0;
    for (int a = 0; a < model.geometry.faces_of(cell); ++a) {
      const HalfFace half = model.geometry.half_face(cell, a);
      leaving += max(half.sign() * split(half.face, rest), 0.0);
      entering += max(-half.sign() * split(half.face, rest), 0.0);
      q += tuning.steepness * (model.across(half) + math::fabs(model.flow(half)));
    }
    const bool limits = model.is_free(cell) && q > 0;
    margin_below(cell) = limits ? leaving / q : 0;
    margin_above(cell) = limits ? entering / q : 0;
    shifts(cell) = 0;
  }

  /// The share of c that a face passes, the side that sets it or −1, and the slope of the flux
  /// there.
  struct Share {
    double value = 1;
    int side = -1;
    double slope = 0;
  };

  KOKKOS_FUNCTION Share share(Index face) const {
    const HalfFace half = model.geometry.first_half(face);
    const double c = split(face, rest);
    Share least;
    for (int side = 0; side < (half.on_boundary() ? 1 : 2) && c != 0; ++side) {
      const Index cell = side == 0 ? model.geometry.cell_of(half) : half.neighbour;
      const bool leaves = (c > 0) == (side == 0);
      const double margin = leaves ? margin_below(cell) : margin_above(cell);
      const double room = leaves ? fields.values(cell) - bounds.low + shifts(cell)
                                 : bounds.high - fields.values(cell) - shifts(cell);
      if (margin > 0 && room < least.value * margin) {
        least = {room / margin, side, math::fabs(c) / margin};
      }
    }
    return least;
  }

  /// What the limiter adds to a face's flux.
  KOKKOS_FUNCTION double added(Index face) const {
    const HalfFace half = model.geometry.first_half(face);
    return split(face, first_slope) * shifts(model.geometry.cell_of(half)) -
           (half.on_boundary() ? 0 : split(face, second_slope) * shifts(half.neighbour)) +
           (share(face).value - 1) * split(face, rest);
  }
};

void linearise_limiter(const ExecutionSpace& space, const LimitedFluxes& fluxes,
                       const TwoPointSystem& system) {
  const auto slopes = system.slopes();
  const auto loads = system.loads();
  for_each(
      space, "anisoflux::solve::limiter_slopes", slopes.extent_int(0), KOKKOS_LAMBDA(Index face) {
        const LimitedFluxes::Share share = fluxes.share(face);
        for (int side = 0; side < 2; ++side) {
          slopes(face, side) = fluxes.split(face, side) + (share.side == side ? share.slope : 0);
        }
      });
  for_each(
      space, "anisoflux::solve::limiter_residual", loads.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        const TwoPoint& model = fluxes.model;
        double excess = model.terms.diagonal(cell) * fluxes.shifts(cell);
        for (int a = 0; a < model.geometry.faces_of(cell); ++a) {
          const HalfFace half = model.geometry.half_face(cell, a);
          excess += half.sign() * fluxes.added(half.face);
        }
        loads(cell) = model.is_free(cell) ? -excess : 0;
      });
}

/// Finds the shifts by Newton's method, and returns whether it has converged. The equations are
/// piecewise linear, so it ends soon after it has found the cells that limit.
bool settle(const ExecutionSpace& space, Decomposition& ranks, const LimitedFluxes& fluxes,
            TwoPointSystem& system, double range, double tolerance, Report& report) {
  for_each(
      space, "anisoflux::solve::split_fluxes", fluxes.model.geometry.face_count,
      KOKKOS_LAMBDA(Index face) { fluxes.split_flux(face); });
  for_each(
      space, "anisoflux::solve::limiter_margins", fluxes.model.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) { fluxes.find_margins(cell); });
  ranks.share_cells(fluxes.margin_below);
  ranks.share_cells(fluxes.margin_above);

  constexpr int patience = 12;   // rounds in which the step must halve
  constexpr double rough = 1e-3; // the next round changes the matrix anyway
  const double enough = tolerance * range + 16 * epsilon * std::max(-report.min, report.max);
  double least = infinity;
  for (int stalls = 0; stalls < patience;) {
    linearise_limiter(space, fluxes, system);
    const auto changes = system.solve(fluxes.model, {}, rough, report);
    const double step = range_over_ranks(space, ranks, changes).magnitude();
    if (!(system.residual() < 0.1 && step < 10 * range)) {
      return false;
    }
    combine(space, 1, fluxes.shifts, 1, changes, fluxes.shifts);
    if (step <= enough) {
      return true;
    }
    stalls = step < least / 2 ? 0 : stalls + 1;
    least = stalls == 0 ? step : least;
  }
  return false;
}

} // namespace

Limiter::Limiter(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh)
    : space_(space), ranks_(&ranks), system_(space, ranks, mesh) {
  const char* const label = "anisoflux::solve::limiter";
  split_ = allocate<double>(space, label, mesh.face_count(), 3);
  for (Array<double>* array : {&margin_below_, &margin_above_, &shifts_}) {
    *array = allocate<double>(space, label, mesh.cell_count());
  }
}

std::int64_t Limiter::limit(const Audit& audit, const Interval& bounds, double tolerance,
                            const Fields& fields, Report& report) {
  LimitedFluxes fluxes{{audit.mesh, audit.terms, Points::centroids},
                       bounds,
                       fields,
                       split_,
                       margin_below_,
                       margin_above_,
                       shifts_};
  const double range = report.max - report.min;
  if (std::none_of(limiter_tunings.begin(), limiter_tunings.end(),
                   [&](const LimiterTuning& tuning) {
                     fluxes.tuning = tuning;
                     return settle(space_, *ranks_, fluxes, system_, range, tolerance, report);
                   })) {
    return 0;
  }

  const Index cells = audit.mesh.cell_count();
  const Index faces = audit.mesh.face_count();
  const Ownership owns = ranks_->ownership();
  const double count = sum(
      space_, "anisoflux::solve::count_limited_cells", cells, KOKKOS_LAMBDA(Index cell) {
        const TwoPoint& model = fluxes.model;
        bool limits = false;
        for (int a = 0; a < model.geometry.faces_of(cell); ++a) {
          const HalfFace half = model.geometry.half_face(cell, a);
          limits = limits || fluxes.share(half.face).side == half.side;
        }
        return limits && owns(cell) ? 1.0 : 0.0;
      });
  for_each(
      space_, "anisoflux::solve::limit_fluxes", faces,
      KOKKOS_LAMBDA(Index face) { fluxes.fields.fluxes(face) += fluxes.added(face); });
  combine(space_, 1, fields.values, 1, shifts_, fields.values);
  ranks_->share(fields.values, fields.gradients, fields.fluxes);
  return static_cast<std::int64_t>(ranks_->fold(Ranks::Fold::sum, count));
}

} // namespace anisoflux::detail
