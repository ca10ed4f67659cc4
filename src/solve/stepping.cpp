// One time step.

#include "solve/driver.hpp"
#include "solve/vectors.hpp"
#include "support/message.hpp"

namespace anisoflux::detail {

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
  run.ledger.add(assembler.audit(),
                 {problem, assembler.structure().wells, run.stage.fields().values,
                  run.levels.earlier(), run.stage.flux_errors().outflow, dt, weight},
                 solution_.report);
  run.levels.accept(dt);
  return true;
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
  try_step(run, problem, dt, refresh);
  return solution_;
}

} // namespace anisoflux::detail
