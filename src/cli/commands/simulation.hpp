#pragma once

#include "cli/report/outputs.hpp"
#include "cli/report/progress.hpp"
#include "cli/runtime.hpp"
#include "cli/sampling/sampled_case.hpp"

namespace anisoflux::cli {

/// A solver that shows its progress, and stops when the user interrupts.
Solver make_solver(const Distribution& distribution, Options options, Progress& progress);

/// Samples a case on its mesh, and takes it through its solve or its time steps.
class Simulation {
public:
  /// `flow` holds the face fluxes of the case's flow case, if it has one. The other references must
  /// outlive this object.
  Simulation(const Case& description, const CaseMesh& domain, const Array<const double>& flow,
             Progress& progress);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  /// Adds the reports to `summary`. Throws ConvergenceError, having added the failed one too.
  Solution run(Outputs* outputs, SolveSummary& summary);

  const Solver& solver() const { return solver_; }
  const Problem& problem() { return sampled_.problem(); }
  /// Those that arose while the case was sampled.
  const std::vector<std::string>& warnings() const { return sampled_.warnings(); }

private:
  /// Empty unless the coefficients depend on u.
  Solver::Update make_update();
  void probe(SolveSummary& summary);
  Solution solve(SolveSummary& summary);
  Solution march(Outputs* outputs, SolveSummary& summary);

  const Case* case_;
  Progress* progress_;
  Solver solver_;
  SampledCase sampled_;
};

} // namespace anisoflux::cli
