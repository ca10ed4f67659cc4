// A whole schedule of time steps.

#include "solve/clock.hpp"
#include "solve/driver.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace anisoflux::detail {
namespace {

void require_same_schedule(Ranks& ranks, const Schedule& schedule) {
  for (const double number : {schedule.end, 1.0 * schedule.steps, schedule.tolerance}) {
    ranks.require_same(number, "the schedule");
  }
  for (const std::vector<double>* times : {&schedule.stops, &schedule.jumps}) {
    ranks.require_same(std::accumulate(times->begin(), times->end(), 0.0), "the schedule");
  }
}

} // namespace

TimeLevels::LocalError Driver::step_error(Run& run, const Problem& problem, double dt,
                                          double weight, double allowed, Interval& range) {
  const Report& report = solution_.report;
  if (range.low > range.high) {
    range = run.stage.assembler().audit().range_of(run.levels.earlier());
  }
  range = {std::min(range.low, report.min), std::max(range.high, report.max)};
  TimeLevels::LocalError error = run.levels.local_error(
      space_, run.stage.fields().values,
      field_values(problem.storage, "the storage", problem.mesh.cell_count(), "cell"),
      ranks_->ownership(), dt, weight);
  // No step can be asked for less than the noise of its own iterations.
  const double noise = report.picard_iterations > 0 ? 4 * options_.picard.tolerance : 0;
  const double limit = std::max(std::max(allowed, noise) * (range.high - range.low),
                                (2 * options_.solver.tolerance + 64 * epsilon) * range.magnitude());
  error.size = ranks_->fold(Ranks::Fold::max, error.size);
  error.size = error.size > 0 ? error.size / limit : 0;
  return error;
}

const Solution& Driver::march(const Problem& problem, const Schedule& schedule,
                              const std::function<void(const Step&)>& prepare,
                              const Solver::Observe& observe, const Refresh& refresh) {
  Run& run = started_run(problem.mesh);
  require_same_schedule(*ranks_, schedule);
  Clock clock(schedule, options_.time_method);
  const bool adapts = clock.allowed_error() > 0;
  const bool may_cut = refresh ? options_.picard.max_iterations >= ample_iterations : adapts;
  run.levels.restart();
  if (adapts) {
    run.levels.keep_more();
  }
  Interval range;
  Report spent;
  while (!clock.has_ended()) {
    Step step = clock.next();
    const double dt = run.levels.snap(clock.length_of(step));
    if (clock.follows_jump(step)) {
      run.levels.restart();
    }
    step.weight = run.levels.weight(options_.time_method, dt);
    ranks_->agree([&] {
      prepare(step);
      if (&data_of(problem.mesh) != &data_of(run.stage.assembler().mesh())) {
        throw InputError("the preparation of a step must not change the mesh");
      }
    });
    const auto judge = [&] {
      if (run.overshoots) {
        run.levels.restart(); // and so takes the step again by backward Euler
        return false;
      }
      return !adapts || clock.adapt(step, step_error(run, problem, dt, step.weight,
                                                     clock.allowed_error(), range));
    };
    bool stands = false;
    try {
      ranks_->agree([&] { stands = try_step(run, problem, dt, refresh, judge); });
    } catch (const ConvergenceError&) {
      if (!may_cut || !clock.cut(step)) {
        throw;
      }
    }
    Report& report = solution_.report;
    if (!stands) {
      add_work(report, spent);
      ++spent.rejected_steps;
      continue;
    }
    add_work(std::exchange(spent, {}), report);
    if (clock.has_missed()) {
      report.warnings.emplace_back(
          "the error of some steps is above the tolerance, though they are "
          "as short as can be: u or its data jumps in time");
    }
    clock.accept(step);
    if (observe) {
      ranks_->agree([&] { observe(step, solution_); });
    }
  }
  return solution_;
}

} // namespace anisoflux::detail
