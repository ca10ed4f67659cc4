// A whole schedule of time steps, with the caller's functions between them.

#include "c/handles.hpp"
#include "text/new_warnings.hpp"

namespace anisoflux::detail::c {
namespace {

Schedule read_schedule(const anisoflux_schedule& given) {
  require_range(given.stop_count, 0, max_index, "stop_count");
  require_range(given.jump_count, 0, max_index, "jump_count");
  return {given.end, given.steps, given.tolerance,
          to_vector(given.stops, given.stop_count, "stops"),
          to_vector(given.jumps, given.jump_count, "jumps")};
}

template <class Function, class Argument>
void call_back(Function function, const char* name, const Step& step, Argument* argument,
               void* context) {
  const anisoflux_time_step times{step.begin, step.end, step.earlier, step.weight};
  if (const int answer = function == nullptr ? 0 : function(&times, argument, context);
      answer != 0) {
    throw Error(message(name, " returned ", answer, " for the step to t = ", step.end));
  }
}

} // namespace

extern "C" anisoflux_status anisoflux_solver_march(anisoflux_solver* solver,
                                                   anisoflux_problem* problem,
                                                   const anisoflux_schedule* schedule,
                                                   anisoflux_prepare prepare,
                                                   anisoflux_observe observe, void* context) {
  return guarded(__func__, [&] {
    forget_results(require(solver, "solver"));
    Problem& posed = require(problem, "problem").problem;
    const Busy busy(*solver);
    std::vector<std::string> warnings;
    const auto record = [&](Report report) {
      report.warnings = wording::new_warnings(report.warnings, warnings);
      keep_report(*solver, posed.mesh, report);
    };
    const auto set_data = [&](const Step& step, Problem& /*posed*/) {
      solver->solution.reset(); // the attempt overwrites its arrays
      call_back(prepare, "prepare", step, problem, context);
    };
    const auto show_result = [&](const Step& step, const Solution& solution) {
      solver->solution = solution;
      record(solution.report);
      call_back(observe, "observe", step, solver, context);
    };
    try {
      solver->solver.march(posed, read_schedule(require(schedule, "schedule")), set_data,
                           show_result, solver->update);
    } catch (const ConvergenceError& error) {
      record(error.report());
      throw;
    }
  });
}

} // namespace anisoflux::detail::c
