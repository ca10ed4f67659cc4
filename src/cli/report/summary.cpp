#include "cli/report/summary.hpp"

#include "text/new_warnings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anisoflux::cli {
namespace {

/// NaN is the worst.
double worse(double a, double b) { return std::isnan(a) || a > b ? a : b; }

} // namespace

void SolveSummary::add(const Report& next) {
  const Report before = std::move(report);
  report = next;
  report.iterations += before.iterations;
  report.picard_iterations += before.picard_iterations;
  report.rejected_steps += before.rejected_steps;
  report.assemblies += before.assemblies;
  report.setups += before.setups;
  report.limited_cells = std::max(next.limited_cells, before.limited_cells);
  report.residual = worse(next.residual, before.residual);
  report.imbalance = worse(next.imbalance, before.imbalance);
  report.error_estimate = worse(next.error_estimate, before.error_estimate);
  report.seconds.assemble += before.seconds.assemble;
  report.seconds.setup += before.seconds.setup;
  report.seconds.solve += before.seconds.solve;
  report.warnings = before.warnings;
  wording::new_warnings(next.warnings, report.warnings);
}

std::vector<std::pair<const char*, double>> SolveSummary::parts_of_time() const {
  const Report::Seconds& library = report.seconds;
  return {{"mesh", stage_seconds[Stage::mesh]},
          {"sample", stage_seconds[Stage::sample]},
          {"assemble", library.assemble},
          {"setup", library.setup},
          {"solve", library.solve},
          {"check", stage_seconds[Stage::check] - library.assemble - library.setup - library.solve},
          {"output", stage_seconds[Stage::output]},
          {"other", stage_seconds[Stage::other]}};
}

double SolveSummary::total_seconds() const {
  return std::accumulate(stage_seconds.begin(), stage_seconds.end(), 0.0);
}

double mesh_size(const MeshSummary& mesh) {
  return std::pow(mesh.volume / static_cast<double>(mesh.cells), 1.0 / mesh.dimension);
}

} // namespace anisoflux::cli
