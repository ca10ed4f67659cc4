// The effective tensor of a sample. If u falls by 1 over the edge e_j in solve j, and the mean flux
// density is then q_j, the tensor is Σ q_j e_jᵀ.

#include "solve/driver.hpp"
#include "solve/sample_sides.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace anisoflux::detail {
namespace {

void apply_drive(const Drive& drive, Problem& problem) {
  problem.boundary = {{"default", flux(0.0)}};
  problem.mean_gradient.clear();
  if (drive.sides[0].empty()) {
    for (const double length : drive.edge) {
      problem.mean_gradient.push_back(length == 0 ? 0 : -1 / length);
    }
  } else {
    problem.boundary[drive.sides[0]] = dirichlet(1.0);
    problem.boundary[drive.sides[1]] = dirichlet(0.0);
  }
}

/// Makes `total` the next report, with the work, the errors and the warnings of both.
void add_report(Report next, Report& total) {
  next.iterations += total.iterations;
  next.assemblies += total.assemblies;
  next.setups += total.setups;
  next.seconds.assemble += total.seconds.assemble;
  next.seconds.setup += total.seconds.setup;
  next.seconds.solve += total.seconds.solve;
  next.residual = std::max(next.residual, total.residual);
  next.imbalance = std::max(next.imbalance, total.imbalance);
  next.error_estimate = std::max(next.error_estimate, total.error_estimate);
  for (const std::string& warning : std::exchange(next.warnings, total.warnings)) {
    if (std::count(next.warnings.begin(), next.warnings.end(), warning) == 0) {
      next.warnings.push_back(warning);
    }
  }
  total = std::move(next);
}

/// A closed side turns back the flow that the cross terms drive, which lowers all the entries.
void warn_of_closed_sides(const DrivenSample& sample, EffectiveTensor& tensor) {
  const std::size_t dim = sample.drives.size();
  const auto entry = [&](std::size_t i, std::size_t j) { return tensor.entries[i * dim + j]; };
  const auto largest = *std::max_element(tensor.entries.begin(), tensor.entries.end());
  constexpr double notable = 0.1;
  for (std::size_t i = 0; i < dim; ++i) {
    for (std::size_t j = 0; j < dim; ++j) {
      const Drive& across = sample.drives[i];
      const bool is_along_axis = std::count(across.edge.begin(), across.edge.end(), 0.0) + 1 ==
                                 static_cast<std::ptrdiff_t>(dim);
      if (i != j && !across.sides[0].empty() && is_along_axis &&
          std::abs(entry(i, j)) > notable * std::sqrt(std::abs(entry(i, i) * entry(j, j))) &&
          std::min(entry(i, i), entry(j, j)) > 1e-6 * largest) {
        tensor.report.warnings.emplace_back(
            "the sample conducts best along other axes than its own. Closed sides hold that flow "
            "back, so the entries are smaller than the material's; periodic sides do not");
        return;
      }
    }
  }
}

} // namespace

EffectiveTensor Driver::upscale(const Problem& given) {
  if (given.axisymmetric) {
    throw InputError("an axisymmetric problem has no effective tensor");
  }
  ranks_->require_own(given.mesh);
  const Outline outline = find_outline(space_, *ranks_, given.mesh);
  const DrivenSample sample = find_drives(space_, *ranks_, given.mesh, outline);
  Problem problem(sample.mesh);
  problem.diffusion = given.diffusion;
  problem.face_multiplier = given.face_multiplier;
  problem.contact_resistance = given.contact_resistance;

  const std::size_t dim = sample.drives.size();
  EffectiveTensor tensor{std::vector<double>(dim * dim), {}};
  tensor.report.warnings = sample.warnings;
  for (const Drive& drive : sample.drives) {
    apply_drive(drive, problem);
    start(problem.mesh, 0.0); // the last direction's solution is a worse guess
    Report report = solve(problem, {}).report;
    // A closed pore carries nothing, so its level does not matter here.
    const std::string pores = run_->stage.assembler().structure().null_space.describe_pores();
    report.warnings.erase(std::remove(report.warnings.begin(), report.warnings.end(), pores),
                          report.warnings.end());
    add_report(std::move(report), tensor.report);
    const std::vector<double> integral =
        flux_integral(run_->stage.assembler().audit(), outline, run_->stage.fields());
    for (std::size_t k = 0; k < dim * dim; ++k) {
      tensor.entries[k] += integral[k / dim] / sample.volume * drive.edge[k % dim];
    }
  }
  warn_of_closed_sides(sample, tensor);
  return tensor;
}

} // namespace anisoflux::detail
