#include "cli/commands/simulation.hpp"

#include "cli/processes.hpp"
#include "cli/report/stages.hpp"

namespace anisoflux::cli {

Solver make_solver(const Distribution& distribution, Options options, Progress& progress) {
  options.solver.progress = [&progress](int iteration, double residual) {
    throw_if_interrupted();
    progress.iteration(iteration, residual);
  };
  return distribution.make_solver(options);
}

Simulation::Simulation(const Case& description, const CaseMesh& domain,
                       const Array<const double>& flow, Progress& progress)
    : case_(&description), progress_(&progress),
      solver_(make_solver(*domain.distribution, description.options, progress)),
      sampled_(description, domain, flow, solver_) {}

Solver::Update Simulation::make_update() {
  if (!sampled_.depends_on_solution()) {
    return {};
  }
  return [this](const Array<const double>& values, Problem& /*same*/) {
    const Stage stage(Stage::sample);
    run_together([&] { sampled_.set_solution(values); });
  };
}

void Simulation::probe(SolveSummary& summary) {
  const std::vector<ProbeSpec>& probes = case_->output.probes;
  const std::vector<double> values =
      probes.empty() ? std::vector<double>() : solver_.probe(sampled_.probes());
  summary.probes.clear();
  for (std::size_t k = 0; k < probes.size(); ++k) {
    summary.probes.emplace_back(probes[k].name, values[k]);
  }
}

Solution Simulation::solve(SolveSummary& summary) {
  progress_->phase("solving");
  Problem& problem = sampled_.problem();
  const Solver::Update update = make_update();
  Solution solution = update ? solver_.solve(problem, update) : solver_.solve(problem);
  summary.add(solution.report);
  probe(summary);
  return solution;
}

Solution Simulation::march(Outputs* outputs, SolveSummary& summary) {
  const Schedule& schedule = sampled_.schedule();
  int steps = 0;
  const auto record = [&](double time, const Solution& state) {
    summary.steps = steps;
    summary.time = time;
    probe(summary);
    if (outputs != nullptr) {
      const Stage stage(Stage::output);
      outputs->write_step(summary, sampled_.distribution(),
                          {state.values, state.gradients, sampled_.scheme().cell_points});
    }
  };
  const auto prepare = [&](const Step& step, Problem& /*same*/) {
    const Stage stage(Stage::sample);
    throw_if_interrupted();
    const bool is_counted =
        schedule.tolerance == 0 && schedule.stops.empty() && steps < schedule.steps;
    progress_->step(steps + 1, is_counted ? schedule.steps : 0, step.begin / schedule.end);
    sampled_.set_step(step);
  };
  const auto observe = [&](const Step& step, const Solution& solution) {
    ++steps;
    summary.add(solution.report);
    record(step.end, solution);
  };
  record(0, {sampled_.initial_values(), {}, {}, {}});
  return solver_.march(sampled_.problem(), schedule, prepare, observe, make_update());
}

Solution Simulation::run(Outputs* outputs, SolveSummary& summary) {
  Problem& problem = sampled_.problem();
  if (sampled_.initial_values().extent(0) > 0) {
    solver_.start(problem.mesh, sampled_.initial_values());
  }
  try {
    const Stage stage(Stage::check);
    Solution solution = case_->time ? march(outputs, summary) : solve(summary);
    for (std::string& warning : sampled_.later_warnings()) {
      summary.report.warnings.push_back(std::move(warning));
    }
    return solution;
  } catch (const ConvergenceError& error) {
    Report failed = error.report();
    failed.stored = summary.report.stored;
    failed.balance = summary.report.balance;
    failed.converged = false;
    summary.add(failed);
    throw;
  }
}

} // namespace anisoflux::cli
