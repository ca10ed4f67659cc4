// When a solution is limited to the bounds of its data.

#include "diagnostics/warnings.hpp"
#include "solve/driver.hpp"
#include "solve/limiter.hpp"
#include "solve/nonlinear/iteration.hpp"

namespace anisoflux::detail {
namespace {

double excess_over(const Interval& bounds, const Report& report) {
  return std::max({bounds.low - report.min, report.max - bounds.high, 0.0});
}

/// Less than this is no fault of the scheme's that anybody would notice.
double notable_excess(const Interval& range, const LinearOptions& options) {
  return 1e-6 * (range.high - range.low) + 1e3 * options.tolerance * range.magnitude();
}

} // namespace

Interval Driver::data_before(const Run& run, const Interval& earlier) const {
  // The range is that of the first step's values, so that small overshoots cannot add up. Only
  // cells that join later, or an overshoot that could not be mended, widen it.
  const double margin = 2 * notable_excess(earlier, options_.solver);
  const Interval& known = run.data_range;
  return earlier.low < known.low - margin || earlier.high > known.high + margin
             ? hull(known, earlier)
             : known;
}

bool Driver::keep_bounds(Run& run, const Problem& problem, const TimeTerm& time,
                         const Refresh& refresh) {
  const Assembler& assembler = run.stage.assembler();
  const Assembler::Structure& structure = assembler.structure();
  const Bounds choice = options_.scheme.bounds;
  run.overshoots = false;
  if (choice == Bounds::ignore ||
      (choice == Bounds::automatic && options_.scheme.name != Scheme::automatic) ||
      structure.null_space.centres_the_solution()) {
    return false;
  }
  const Audit audit = assembler.audit();
  const Fields& fields = run.stage.fields();
  Report& report = solution_.report;
  const Interval start =
      time.rate == 0 ? Interval{} : data_before(run, audit.range_of(time.earlier));
  const Interval found{report.min, report.max};
  const bool is_strict = choice == Bounds::keep || run.has_limited;
  const double rounding = options_.solver.tolerance * (found.high - found.low);
  // Limiting doubles the work of a steady solve, which a trace beside a source is not worth.
  const bool spares_traces = time.rate == 0 && !refresh && audit.has(flag::forcing);
  const double allowed = is_strict
                             ? 0
                             : notable_excess(found, options_.solver) +
                                   (spares_traces ? share_of_supply * (found.high - found.low) : 0);

  // Most solutions pass a test that is cheaper than finding the bounds.
  const Interval data = hull(start, audit.range_of_boundary_data());
  const bool may_gain = !is_strict && audit.has(flag::gain);
  const bool may_lose = !is_strict && audit.has(flag::loss);
  const double origin = audit.has(flag::sink) ? 0 : data.low;
  Interval bounds{may_lose ? -infinity : std::min(data.low, origin),
                  may_gain ? infinity : std::max(data.high, origin)};
  if (refresh && options_.picard.probe) {
    bounds = run.iteration->bounds();
  } else if (excess_over(bounds, report) > allowed) {
    bounds = bounds_of_data(audit, problem, time, start);
  }
  run.data_range = hull(data, {clamp_to(bounds, found.low), clamp_to(bounds, found.high)});
  const auto measure = [&] {
    const Interval range = audit.range_of(fields.values, structure.null_space.pores());
    report.min = range.low;
    report.max = range.high;
  };
  if (const double excess = excess_over(bounds, report); excess <= allowed) {
    // Coefficients of u may not be valid beyond the bounds, even by the linear solver's noise.
    if (refresh && excess > 0 && excess <= rounding) {
      clamp_values(space_, fields.values, bounds, fields.values, structure.null_space.pores());
      measure();
    }
    return true;
  }

  run.has_limited = true;
  if (excess_over(bounds, report) > rounding && !structure.discretization->is_monotone()) {
    if (!run.limiter) {
      run.limiter = std::make_shared<Limiter>(space_, *ranks_, assembler.mesh());
    }
    report.limited_cells =
        run.limiter->limit(audit, bounds, options_.solver.tolerance, fields, report);
    run.stage.restart();
    measure();
  }
  const bool holds =
      excess_over(bounds, report) <= 10 * rounding + 64 * epsilon * found.magnitude();
  if (holds) {
    clamp_values(space_, fields.values, bounds, fields.values, structure.null_space.pores());
    measure();
  }
  run.overshoots = !holds && time.earliest.is_allocated();
  run.stage.rebalance(report);
  return holds;
}

} // namespace anisoflux::detail
