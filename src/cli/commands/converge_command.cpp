#include "cli/case/problem_size.hpp"
#include "cli/case/setting.hpp"
#include "cli/commands/commands.hpp"

#include <anisoflux/errors.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace anisoflux::cli {
namespace {

void check_refinable(const Case& description, int levels) {
  const std::string file = description.inputs.front().string();
  if (levels < 2) {
    refuse("--levels", fmt::format("an order needs at least 2 levels, not {}", levels));
  }
  const auto* voronoi = std::get_if<VoronoiSpec>(&description.mesh.source);
  if (std::holds_alternative<std::filesystem::path>(description.mesh.source) ||
      (voronoi != nullptr && voronoi->cells == 0)) {
    refuse(description.mesh.place,
           "converge refines a generated mesh: a box, or a Voronoi mesh given by its cells");
  }
  if (!description.exact.values) {
    refuse(file, "converge needs the solution to compare with: add [exact] with its key u");
  }
  auto coefficients = description.coefficients();
  for (const auto* exact : {&description.exact.values, &description.exact.gradient}) {
    if (*exact) {
      coefficients.push_back(&**exact);
    }
  }
  for (const Coefficient* coefficient : coefficients) {
    if (coefficient->has_table()) {
      refuse(coefficient->place, "converge cannot refine a table: give an expression");
    }
  }
}

int multiply_count(int count, int factor, const std::string& place) {
  if (count > std::numeric_limits<int>::max() / factor) {
    refuse(place, "the finest level is too large: ask for fewer --levels");
  }
  return count * factor;
}

std::vector<double> bisect(const std::vector<double>& coordinates) {
  std::vector<double> finer{coordinates.front()};
  for (std::size_t i = 1; i < coordinates.size(); ++i) {
    finer.push_back(0.5 * coordinates[i - 1] + 0.5 * coordinates[i]);
    finer.push_back(coordinates[i]);
  }
  return finer;
}

/// Halves the cell size and the time step.
Case refine(Case description) {
  const std::string& place = description.mesh.place;
  if (auto* box = std::get_if<BoxSpec>(&description.mesh.source)) {
    for (Index& cells : box->cells) {
      cells = multiply_count(cells, 2, place);
    }
    std::transform(box->coordinates.begin(), box->coordinates.end(), box->coordinates.begin(),
                   bisect);
  } else {
    auto& voronoi = std::get<VoronoiSpec>(description.mesh.source);
    voronoi.cells = multiply_count(voronoi.cells, voronoi_dimension(voronoi) < 3 ? 4 : 8, place);
  }
  if (description.time) {
    // The error of BDF2 falls as it would with half the step, and that of backward Euler too.
    description.time->tolerance /= description.options.time_method == TimeMethod::bdf2 ? 4 : 2;
    description.time->steps = multiply_count(description.time->steps, 2, place);
  }
  return description;
}

/// The least-squares slope of log(error) over log(h). It is not finite if an error is zero.
std::optional<double> fit_order(const std::vector<SolveSummary>& levels,
                                std::optional<double> ErrorNorms::*norm) {
  double mean = 0;
  for (const SolveSummary& level : levels) {
    mean += std::log(mesh_size(level.mesh)) / static_cast<double>(levels.size());
  }
  double covariance = 0;
  double variance = 0;
  for (const SolveSummary& level : levels) {
    const std::optional<double>& error = level.error.*norm;
    if (!error) {
      return std::nullopt;
    }
    const double offset = std::log(mesh_size(level.mesh)) - mean;
    covariance += offset * std::log(*error);
    variance += offset * offset;
  }
  return covariance / variance;
}

} // namespace

ConvergenceSummary converge_case(const Case& description, int levels) {
  check_refinable(description, levels);
  std::vector<Case> cases{description};
  cases.front().output = {};
  while (static_cast<int>(cases.size()) < levels) {
    cases.push_back(refine(cases.back()));
    try {
      require_room(cases.back());
    } catch (const InputError& error) {
      refuse("--levels", fmt::format("ask for fewer than {}: {}", cases.size(), error.what()));
    }
  }

  ConvergenceSummary summary;
  SolveSummary all; // gathers the warnings
  for (const Case& level : cases) {
    const SolveSummary& solved = summary.levels.emplace_back(solve_case(level));
    all.add(solved.report);
    summary.warnings = all.report.warnings;
    if (!solved.failure.empty()) {
      summary.failure = fmt::format("on {} cells: {}", solved.mesh.cells, solved.failure);
      return summary;
    }
  }
  const auto differs = [&](const SolveSummary& level) {
    return level.report.scheme != all.report.scheme;
  };
  if (std::any_of(summary.levels.begin(), summary.levels.end(), differs)) {
    summary.warnings.emplace_back("the levels were solved with different schemes, so the orders "
                                  "are those of none: set scheme.name");
  }
  summary.order = {fit_order(summary.levels, &ErrorNorms::l2),
                   fit_order(summary.levels, &ErrorNorms::gradient_l2)};
  return summary;
}

} // namespace anisoflux::cli
