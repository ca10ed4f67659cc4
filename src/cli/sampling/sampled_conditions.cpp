#include "cli/sampling/sampled_conditions.hpp"

#include "cli/sampling/mesh_kernels.hpp"

namespace anisoflux::cli {
namespace {

bool gives_flux(const BoundarySpec& section) {
  return section.condition.value == ConditionInfo::Value::flux;
}

/// Both are 0 for a condition that has no such number.
Expression value_of(const BoundarySpec& section) {
  return gives_flux(section) ? Expression{} : section.value;
}

Expression rate_of(const BoundarySpec& section) {
  return gives_flux(section) ? section.value : section.coefficient;
}

SampledField boundary_field(const Case& description, const Boundaries& boundaries,
                            const Placement& placement,
                            Expression (*expression_of)(const BoundarySpec&)) {
  std::vector<Piece> pieces;
  for (const BoundarySpec& section : description.boundaries) {
    const Expression expression = expression_of(section);
    pieces.push_back({expression.place, {expression}});
  }
  return {placement, 1, std::move(pieces), boundaries.sections};
}

} // namespace

SampledConditions::SampledConditions(const Case& description, const Boundaries& boundaries,
                                     const Placement& placement)
    : sections_(description.boundaries), names_(boundaries.names),
      centroids_(boundary_sites(boundaries.mesh, boundary_centroids(boundaries.mesh))),
      values_(boundary_field(description, boundaries, placement, value_of)),
      rates_(boundary_field(description, boundaries, placement, rate_of)) {}

void SampledConditions::apply(Problem& problem, const Table<const double>& points, double time) {
  // All conditions share two arrays, since each reads only the rows of its own faces.
  const Field values = values_.tabulate({points, centroids_.describe}, {time});
  const Field rates = rates_.tabulate(centroids_, {time});
  const auto field = [](const Expression& expression, const Field& samples) {
    return expression.formula.empty() ? Field(expression.constant) : samples;
  };
  for (std::size_t i = 0; i < sections_.size(); ++i) {
    const BoundarySpec& section = sections_[i];
    problem.boundary[names_[i]] = {section.condition.kind,
                                   field(section.value, gives_flux(section) ? rates : values),
                                   field(section.coefficient, rates)};
  }
}

} // namespace anisoflux::cli
