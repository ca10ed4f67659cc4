// One time step.

#include "solve/driver.hpp"
#include "solve/nonlinear/iteration.hpp"
#include "solve/vectors.hpp"
#include "support/message.hpp"

namespace anisoflux::detail {

void add_work(const Report& from, Report& to) {
  to.iterations += from.iterations;
  to.picard_iterations += from.picard_iterations;
  to.assemblies += from.assemblies;
  to.setups += from.setups;
  to.rejected_steps += from.rejected_steps;
  to.seconds.assemble += from.seconds.assemble;
  to.seconds.setup += from.seconds.setup;
  to.seconds.solve += from.seconds.solve;
}

bool Driver::try_step(Run& run, const Problem& problem, double dt, const Refresh& refresh,
                      const Judge& judge) {
  dt = run.levels.snap(dt);
  const double weight = run.levels.weight(options_.time_method, dt);
  const TimeTerm time = run.levels.begin(space_, run.stage.fields().values, dt, weight);
  const auto go_back = [&] {
    copy(space_, run.levels.earlier(), run.stage.fields().values);
    run.stage.restart();
    run.tensors = {};
  };
  try {
    advance(run, problem, time, refresh);
  } catch (...) {
    go_back();
    throw;
  }
  if (judge && !judge()) {
    go_back();
    return false;
  }
  if (!run.levels.has_stepped()) {
    run.ledger = {};
  }
  const Assembler& assembler = run.stage.assembler();
  const Array<const double> values = run.stage.fields().values;
  const Array<const double> earlier = run.levels.earlier();
  const double outflow = run.stage.flux_errors().outflow;
  Ledger::Entry entry{problem, assembler.structure().wells, values, earlier, outflow, dt, weight};
  if (refresh) {
    entry.storage = run.iteration->storage();
  }
  run.ledger.add(assembler.audit(), entry, solution_.report);
  run.levels.accept(dt);
  return true;
}

void Driver::step_somehow(Run& run, const Problem& problem, double dt, const Refresh& refresh,
                          int cuts_left) {
  Report spent;
  const auto reject = [&] {
    add_work(solution_.report, spent);
    ++spent.rejected_steps;
  };
  try {
    // A caller who takes the steps may count on their formula, and gets another only by asking.
    const bool keeps_bounds = options_.scheme.bounds == Bounds::keep;
    if (!try_step(run, problem, dt, refresh, [&] { return !(keeps_bounds && run.overshoots); })) {
      reject();
      run.levels.restart();
      try_step(run, problem, dt, refresh);
    }
  } catch (const ConvergenceError&) {
    if (cuts_left == 0) {
      throw;
    }
    reject();
    const Array<double> values = run.stage.fields().values;
    const auto before = allocate<double>(space_, "anisoflux::solve::earlier_values", values.size());
    copy(space_, values, before);
    try {
      step_somehow(run, problem, dt / 2, refresh, cuts_left - 1);
      add_work(solution_.report, spent);
      step_somehow(run, problem, dt / 2, refresh, cuts_left - 1);
    } catch (...) {
      copy(space_, before, values);
      run.levels.restart();
      throw;
    }
  }
  add_work(spent, solution_.report);
}

Driver::Run& Driver::started_run(const Mesh& mesh) {
  Run& run = run_on(mesh);
  if (!run.has_values) {
    throw InputError("a time step needs initial values: call start with the problem's mesh first");
  }
  return run;
}

const Solution& Driver::step(const Problem& problem, double dt, const Refresh& refresh) {
  Run& run = started_run(problem.mesh);
  if (!(dt > 0 && is_finite(dt) && is_finite(1 / dt))) {
    throw InputError(message("the time step is ", dt, "; it must be positive and finite"));
  }
  ranks_->require_same(dt, "the time step");
  constexpr int most_cuts = 10;
  step_somehow(run, problem, dt, refresh,
               refresh && options_.picard.max_iterations >= ample_iterations ? most_cuts : 0);
  return solution_;
}

} // namespace anisoflux::detail
