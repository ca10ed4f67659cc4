#include "cli/sampling/sampled_conditions.hpp"

#include "cli/sampling/host_copies.hpp"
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
      centroids_(boundary_sites(boundaries.mesh, boundaries.mesh.boundary_centroids())),
      values_(boundary_field(description, boundaries, placement, value_of)),
      rates_(boundary_field(description, boundaries, placement, rate_of)) {
  for (const BoundarySpec& section : sections_) {
    const std::vector<Piece> pieces{{section.value.place, {section.value}}};
    within_faces_.push_back(section.value.formula.empty() || section.value.uses.solution
                                ? nullptr
                                : std::make_shared<SampledField>(placement, 1, pieces));
  }
}

void SampledConditions::set_solution(const Mesh& mesh, const Array<const double>& values) {
  if (!depends_on_solution()) {
    return;
  }
  if (!solution_.is_allocated()) {
    solution_ = Array<double>(uninitialised("anisoflux::cli::boundary_values"),
                              mesh.boundary_faces().extent(0));
  }
  gather_at_boundary(mesh, values, solution_);
}

void SampledConditions::apply(Problem& problem, const Table<const double>& points,
                              const SampleState& now) {
  const SampleState state{now.time, solution_, {}, {}, now.window};
  // All conditions share two arrays, since each reads only the rows of its own faces.
  const Field values = values_.tabulate({points, centroids_.describe}, state);
  const Field rates = rates_.tabulate(centroids_, state);
  const auto field = [](const Expression& expression, const Field& samples) {
    return expression.formula.empty() ? Field(expression.constant) : samples;
  };
  for (std::size_t i = 0; i < sections_.size(); ++i) {
    const BoundarySpec& section = sections_[i];
    const Field value =
        field(section.value, gives_flux(section) ? rates : values)
            .with_sampler(within_faces_[i] ? face_sampler(within_faces_[i], problem.mesh, state)
                                           : nullptr);
    problem.boundary[names_[i]] = {section.condition.kind, value,
                                   field(section.coefficient, rates)};
  }
}

} // namespace anisoflux::cli
