#include "cli/case/problem_size.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/simulation.hpp"
#include "cli/processes.hpp"
#include "cli/report/stages.hpp"

#include <fmt/core.h>

#include <utility>

namespace anisoflux::cli {
namespace {

/// Leaves what describes the sample. A case's conditions are for its own solve, and go unsaid.
void keep_the_sample(Case& description) {
  for (const Coefficient* tensor : description.coefficients("diffusion")) {
    if (const Uses uses = tensor->uses(); uses.solution || uses.velocity) {
      refuse(tensor->place, "a diffusion that depends on u or on the velocity cannot be upscaled");
    }
  }
  const bool has_more =
      description.flow || !description.wells.empty() ||
      description.coefficients().size() > description.coefficients("diffusion").size();
  if (has_more) {
    description.warnings.emplace_back("upscale reads the mesh, the diffusion and the contacts, and "
                                      "leaves out the rest of the equation");
  }
  const auto keep_diffusion = [](Coefficients& section) {
    auto diffusion = section.extract("diffusion");
    section.clear();
    section.insert(std::move(diffusion));
  };
  keep_diffusion(description.equation);
  for (RegionSpec& region : description.regions) {
    keep_diffusion(region.coefficients);
  }
  description.boundaries.clear();
  description.wells.clear();
  description.flow.reset();
  description.time.reset();
  description.initial.reset();
}

/// A file that stands alone has its own idea of the diffusion.
void take_diffusion_from_file(const CaseMesh& domain, Case& description) {
  if (!description.coefficients("diffusion").empty() || domain.fields.empty()) {
    return;
  }
  const bool is_image =
      !domain.grid.empty() && domain.grid_cells.empty() && domain.fields.size() == 1;
  if (!is_image && domain.fields.count("PERM") == 0) {
    description.warnings.emplace_back("no diffusion is given, so it is 1; for a field of the mesh "
                                      "file, add --set equation.diffusion.field=NAME");
    return;
  }
  Coefficient& diffusion = description.equation["diffusion"];
  diffusion.place = description.mesh.place;
  diffusion.form = Coefficient::Form::field;
  diffusion.field = is_image ? domain.fields.begin()->first : "PERM";
  if (is_image) {
    description.warnings.emplace_back(
        "no diffusion is given, so each voxel's value is taken as its diffusion; for labels, give "
        "each its own, as in --set region.1.diffusion=2.5");
  }
}

/// The tables and selections from which it is sampled are free again on return.
Problem sample_problem(Case& description, CaseMesh domain, Solver& solver,
                       std::vector<std::string>& warnings) {
  const Stage stage(Stage::sample);
  take_diffusion_from_file(domain, description);
  SampledCase sampled(description, domain, {}, solver);
  const auto append = [&](const std::vector<std::string>& more) {
    warnings.insert(warnings.end(), more.begin(), more.end());
  };
  append(description.warnings);
  append(domain.warnings);
  append(sampled.warnings());
  if (domain.placement.tilted) {
    const auto& axes = domain.placement.axes;
    warnings.push_back(
        fmt::format("the tensor's first axis is the mesh's own, ({:.6g}, {:.6g}, {:.6g})",
                    axes[0][0], axes[0][1], axes[0][2]));
  }
  return sampled.problem();
}

} // namespace

SolveSummary upscale_case(Case description) {
  Stage::take_seconds();
  keep_the_sample(description);
  require_room(description);
  Progress progress;
  progress.phase("building the mesh");
  CaseMesh domain = [&] {
    const Stage stage(Stage::mesh);
    return make_case_mesh(description, Extent::own_part);
  }();
  SolveSummary summary;
  summary.mesh = domain.summary();
  summary.backend = ExecutionSpace::name();
  summary.threads = static_cast<int>(ExecutionSpace().concurrency());
  summary.ranks = processes().count;

  progress.phase("sampling the coefficients");
  Solver solver = make_solver(*domain.distribution, description.options, progress);
  const Problem problem =
      sample_problem(description, std::move(domain), solver, summary.report.warnings);
  progress.phase("solving");
  try {
    const Stage stage(Stage::check);
    const EffectiveTensor tensor = solver.upscale(problem);
    summary.add(tensor.report);
    summary.effective_tensor = tensor.entries;
  } catch (const ConvergenceError& error) {
    summary.add(error.report());
    summary.failure = error.what();
  }
  summary.stage_seconds = Stage::take_seconds();
  return summary;
}

} // namespace anisoflux::cli
