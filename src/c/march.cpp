// A whole schedule of time steps, with the caller's functions between them.

#include "c/handles.hpp"
#include "text/without_numbers.hpp"

#include <set>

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

/// Marks the solver while it lives.
class Marching {
public:
  explicit Marching(anisoflux_solver& handle) : handle_(&handle) { handle.is_marching = true; }
  Marching(const Marching&) = delete;
  Marching& operator=(const Marching&) = delete;
  ~Marching() { handle_->is_marching = false; }

  /// A warning that comes again with other numbers is kept once.
  void record(const Mesh& mesh, const Report& report) {
    Report news = report;
    news.warnings.clear();
    for (const std::string& warning : report.warnings) {
      if (kinds_.insert(wording::without_numbers(warning)).second) {
        news.warnings.push_back(warning);
      }
    }
    keep_report(*handle_, mesh, news);
  }

private:
  anisoflux_solver* handle_;
  std::set<std::string> kinds_;
};

} // namespace

extern "C" anisoflux_status anisoflux_solver_march(anisoflux_solver* solver,
                                                   anisoflux_problem* problem,
                                                   const anisoflux_schedule* schedule,
                                                   anisoflux_prepare prepare,
                                                   anisoflux_observe observe, void* context) {
  return guarded(__func__, [&] {
    forget_results(require(solver, "solver"));
    Problem& posed = require(problem, "problem").problem;
    Marching marching(*solver);
    const auto set_data = [&](const Step& step, Problem& /*posed*/) {
      solver->solution.reset(); // the attempt overwrites its arrays
      call_back(prepare, "prepare", step, problem, context);
    };
    const auto show_result = [&](const Step& step, const Solution& solution) {
      solver->solution = solution;
      marching.record(posed.mesh, solution.report);
      call_back(observe, "observe", step, solver, context);
    };
    try {
      solver->solver.march(posed, read_schedule(require(schedule, "schedule")), set_data,
                           show_result);
    } catch (const ConvergenceError& error) {
      marching.record(posed.mesh, error.report());
      throw;
    }
  });
}

} // namespace anisoflux::detail::c
