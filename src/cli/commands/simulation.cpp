#include "cli/commands/simulation.hpp"

#include "cli/processes.hpp"
#include "cli/report/stages.hpp"

#include <fmt/core.h>

namespace anisoflux::cli {
namespace {

Solver make_solver(const Distribution& distribution, Options options, Progress& progress) {
  options.solver.progress = [&progress](int iteration, double residual) {
    throw_if_interrupted();
    progress.iteration(iteration, residual);
  };
  return distribution.make_solver(options);
}

} // namespace

Simulation::Simulation(const Case& description, const CaseMesh& domain,
                       const Array<const double>& flow, Progress& progress)
    : case_(&description), progress_(&progress),
      solver_(make_solver(*domain.distribution, description.options, progress)),
      sampled_(description, domain, flow, solver_) {}

Solution Simulation::advance(SolveSummary& summary) {
  Problem& problem = sampled_.problem();
  const std::optional<TimeSpec>& time = case_->time;
  int updates = 0;
  const auto update = [&](const Array<const double>& values, Problem& /*same*/) {
    const Stage stage(Stage::sample);
    try {
      run_together([&] { sampled_.set_solution(values); });
      ++updates;
    } catch (const InputError& error) {
      if (updates == 0) {
        throw;
      }
      // The coefficients were sound for the values that the iteration began with.
      Report report;
      report.scheme = sampled_.scheme().scheme;
      report.scheme_reason = sampled_.scheme().reason;
      report.picard_iterations = updates;
      report.residual = report.min = report.max = report.imbalance = NAN;
      throw ConvergenceError(
          fmt::format("the Picard iteration did not converge: {}; try a lower picard.relaxation",
                      error.what()),
          report);
    }
  };
  try {
    const Stage stage(Stage::check);
    Solution solution;
    if (time) {
      const double dt = time->end / time->steps;
      solution = sampled_.depends_on_solution() ? solver_.step(problem, dt, update)
                                                : solver_.step(problem, dt);
    } else {
      solution =
          sampled_.depends_on_solution() ? solver_.solve(problem, update) : solver_.solve(problem);
    }
    summary.add(solution.report);
    return solution;
  } catch (const ConvergenceError& error) {
    summary.add(error.report());
    summary.report.converged = false;
    throw;
  }
}

Solution Simulation::run(Outputs* outputs, SolveSummary& summary) {
  const Mesh& mesh = sampled_.problem().mesh;
  if (sampled_.initial_values().extent(0) > 0) {
    solver_.start(mesh, sampled_.initial_values());
  }
  if (!case_->time) {
    progress_->phase("solving");
    return advance(summary);
  }

  const TimeSpec& time = *case_->time;
  const auto record = [&](int step, const Solution& state) {
    summary.steps = step;
    summary.time = time.after(step);
    if (outputs != nullptr) {
      const Stage stage(Stage::output);
      outputs->write_step(step, sampled_.distribution(),
                          {state.values, state.gradients, sampled_.scheme().cell_points});
    }
  };
  record(0, {sampled_.initial_values(), {}, {}, {}});
  for (int step = 1;; ++step) {
    throw_if_interrupted();
    progress_->step(step, time.steps);
    sampled_.set_time(time.after(step));
    Solution solution = advance(summary);
    record(step, solution);
    if (step == time.steps) {
      return solution;
    }
  }
}

} // namespace anisoflux::cli
