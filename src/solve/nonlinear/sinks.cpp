#include "solve/nonlinear/sinks.hpp"

#include "support/field_values.hpp"

#include <utility>

namespace anisoflux::detail {
namespace {

constexpr const char* sinks_label = "anisoflux::solve::sinks";

struct CellRates {
  FieldValues source;
  FieldValues reaction;

  explicit CellRates(const Problem& problem)
      : source(field_values(problem.source, "the source", problem.mesh.cell_count(), "cell")),
        reaction(
            field_values(problem.reaction, "the reaction", problem.mesh.cell_count(), "cell")) {}

  KOKKOS_FUNCTION double net(Index cell, double u) const {
    return source(cell) - reaction(cell) * u;
  }
};

/// The lesser of two estimates that agree in sign, or the only one. Beside a kink, one is spoilt.
KOKKOS_FUNCTION double minmod(double a, double b) {
  if (!is_finite(a) || !is_finite(b)) {
    return is_finite(a) ? a : (is_finite(b) ? b : 0);
  }
  return a * b <= 0 ? 0 : (math::fabs(a) < math::fabs(b) ? a : b);
}

void note_rates(const ExecutionSpace& space, const CellRates& rates,
                const Array<const double>& values, const Array<double>& nets) {
  for_each(
      space, sinks_label, nets.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { nets(cell) = rates.net(cell, values(cell)); });
}

Array<double> column_of(const Table<double>& table, int column) {
  return Array<double>(table.data() + column * table.stride(1), table.extent(0));
}

} // namespace

Sinks::Sinks(const ExecutionSpace& space, Index cells)
    : space_(space), state_(allocate<double>(space, sinks_label, cells, columns)),
      vanishing_(allocate<double>(space, sinks_label, cells)) {}

void Sinks::restart() {
  for (const int column : {step_above, net_above, step_below, net_below, source_at_zero}) {
    fill(space_, column_of(state_, column), not_a_number);
  }
  fill(space_, column_of(state_, caution), 1);
  has_zero_ = false;
  steps_taken_ = 0;
}

bool Sinks::sample_beside(const Probe& probe, const Iterate& iterate, int side, bool is_blind) {
  const auto trials = probe.values;
  const auto steps = column_of(state_, side > 0 ? step_above : step_below);
  const auto nets = column_of(state_, side > 0 ? net_above : net_below);
  const double scale = iterate.scale();
  for_each(
      space_, sinks_label, trials.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        const double u = iterate.sampled(cell);
        const double step = is_blind ? scale : difference_step(u, scale);
        const auto is_open = [&](double trial) {
          return clamp_to(iterate.bounds, trial) == trial && (trial < 0) == (u < 0);
        };
        const bool moves = is_open(u + side * step) || (side > 0 && !is_open(u - step));
        trials(cell) = moves ? u + side * step : u;
        steps(cell) = trials(cell) - u;
        nets(cell) = not_a_number;
      });
  if (!probe()) {
    return false;
  }
  probe.ranks.agree([&] { note_rates(space_, CellRates(probe.problem), trials, nets); });
  return true;
}

void Sinks::sample_zero(const Probe& probe) {
  if (std::exchange(has_zero_, true)) {
    return;
  }
  fill(space_, probe.values, 0);
  if (probe()) {
    probe.ranks.agree([&] {
      note_rates(space_, CellRates(probe.problem), probe.values, column_of(state_, source_at_zero));
    });
  }
}

Array<const double> Sinks::vanishing_sources(const Problem& problem, const Iterate& iterate) const {
  const CellRates rates(problem);
  const auto at_zero = column_of(state_, source_at_zero);
  const auto vanishing = vanishing_;
  for_each(
      space_, sinks_label, vanishing.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        const double sign = iterate.sampled(cell) == 0 ? 0 : (iterate.sampled(cell) > 0 ? 1 : -1);
        const double source = rates.source(cell);
        vanishing(cell) = source * sign < 0 && at_zero(cell) * sign >= 0 ? source : 0;
      });
  return vanishing;
}

Flags Sinks::amend(const Problem& problem, const Iterate& iterate, const Audit& audit) const {
  const CellRates rates(problem);
  const Geometry geometry(audit.mesh);
  const Terms terms = audit.terms;
  const auto state = state_;
  const auto vanishing = vanishing_;
  const double spent = 1e-10 * iterate.scale();
  return reduce<Kokkos::BOr<Flags>>(
      space_, sinks_label, geometry.cell_count, KOKKOS_LAMBDA(Index cell, Flags & flags) {
        state(cell, saturates) = state(cell, slope) = state(cell, uptake) = 0;
        if (terms.tensors.is_zero(cell)) {
          return;
        }
        const double u = iterate.sampled(cell);
        const double reaction = rates.reaction(cell);
        // What the dependence on u adds to the reaction's own slope.
        const auto quotient = [&](int step, int net) {
          const double change = rates.net(cell, u + state(cell, step)) - state(cell, net);
          return change / state(cell, step);
        };
        double added = minmod(quotient(step_above, net_above), quotient(step_below, net_below));
        // Growth stays explicit, since it could make the matrix indefinite.
        if (added < 0 && reaction + added < 0) {
          added = 0;
        }
        const double secant = vanishing(cell) == 0 ? 0 : min(-vanishing(cell) / u, 1e100);
        if (secant > added) {
          state(cell, saturates) = reaction + secant > 1.5 * (reaction + added) ? 1 : 0;
          // A rate that jumps at zero has no useful tangent there.
          const bool is_spent = math::fabs(u) < spent;
          added += (is_spent ? 1 : state(cell, caution)) * (secant - added);
        }
        const double volume = geometry.volumes(cell) * terms.cell_girth(cell);
        added *= volume;
        state(cell, slope) = vanishing(cell) != 0 || u == 0 ? added : 0;
        state(cell, uptake) = volume * math::fabs(rates.net(cell, u));
        terms.diagonal(cell) += added;
        terms.load(cell) += added * u;
        flags |= when(added != 0, flag::new_values | flag::anchor);
      });
}

bool Sinks::have_settled(const Iterate& iterate, const Array<const double>& solution,
                         Ranks& ranks) const {
  const auto state = state_;
  const Ownership owns = ranks.ownership();
  auto totals = sums<2>(
      space_, sinks_label, solution.extent_int(0), KOKKOS_LAMBDA(Index cell, double* parts) {
        const double rise = math::fabs(clamp_to(iterate.bounds, solution(cell))) -
                            math::fabs(iterate.sampled(cell));
        if (owns(cell) && is_finite(rise)) {
          parts[0] += state(cell, slope) * max(rise, 0.0);
          parts[1] += state(cell, uptake);
        }
      });
  sum_over_ranks(ranks, totals);
  constexpr double settled = 1e-4;
  return totals[0] <= settled * totals[1] || totals[1] == 0;
}

void Sinks::guard(const Iterate& iterate, const Array<double>& next) {
  // The secant finds a depleted region quickly, but roughly. Newton's method then closes in from
  // the side of zero, and needs no guard but zero itself.
  constexpr int cautious_steps = 8;
  const bool is_cautious = ++steps_taken_ < cautious_steps;
  const auto state = state_;
  for_each(
      space_, sinks_label, next.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        constexpr double least_kept = 0.1;
        constexpr double alarm = 1.0 / 3; // a fall by this share calls for the secant alone
        const double u = iterate.values(cell);
        if (state(cell, saturates) != 0 && next(cell) / u <= 0) {
          next(cell) = is_cautious ? least_kept * u : 0;
        }
        state(cell, caution) =
            u == 0 || !is_cautious ? 0 : min(max((1 - next(cell) / u) / alarm, 0.0), 1.0);
      });
}

} // namespace anisoflux::detail
