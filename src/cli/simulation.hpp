#pragma once

#include "cli/outputs.hpp"
#include "cli/progress.hpp"
#include "cli/runtime.hpp"
#include "cli/sampled_case.hpp"

namespace anisoflux::cli {

/// Takes a sampled case through its solve or its time steps.
class Simulation {
public:
  /// All references must outlive this object.
  Simulation(const Case& description, SampledCase& sampled, Progress& progress);

  /// Adds the reports to `summary`. Throws ConvergenceError, having added the failed one too.
  Solution run(Outputs* outputs, SolveSummary& summary);

  const Solver& solver() const { return solver_; }

private:
  Solution advance(SolveSummary& summary);

  const Case* case_;
  SampledCase* sampled_;
  Progress* progress_;
  Solver solver_;
};

} // namespace anisoflux::cli
