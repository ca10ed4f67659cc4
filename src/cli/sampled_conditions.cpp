#include "cli/sampled_conditions.hpp"

#include "cli/mesh_kernels.hpp"

namespace anisoflux::cli {
namespace {

/// Both are 0 for a condition that has no such number.
Expression value_of(const BoundarySpec& section) {
  return section.kind == BoundarySpec::Kind::flux ? Expression{} : section.value;
}

Expression rate_of(const BoundarySpec& section) {
  return section.kind == BoundarySpec::Kind::flux ? section.value : section.coefficient;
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
    Condition& condition = problem.boundary[names_[i]];
    switch (section.kind) {
    case BoundarySpec::Kind::dirichlet:
      condition = dirichlet(field(section.value, values));
      break;
    case BoundarySpec::Kind::flux:
      condition = flux(field(section.value, rates));
      break;
    case BoundarySpec::Kind::robin:
      condition = robin(field(section.coefficient, rates), field(section.value, values));
      break;
    case BoundarySpec::Kind::outflow:
      condition = outflow();
      break;
    }
  }
}

} // namespace anisoflux::cli
