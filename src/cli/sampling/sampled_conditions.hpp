#pragma once

#include "cli/sampling/groups.hpp"
#include "cli/sampling/sampled_field.hpp"

#include <anisoflux/problem.hpp>

namespace anisoflux::cli {

/// The boundary conditions of a case. Each expression is evaluated on its own faces only.
class SampledConditions {
public:
  SampledConditions(const Case& description, const Boundaries& boundaries,
                    const Placement& placement);

  bool depends_on_time() const { return values_.uses().time || rates_.uses().time; }
  bool depends_on_solution() const { return values_.uses().solution || rates_.uses().solution; }

  /// Takes u from the cell of each face, for the next `apply`.
  void set_solution(const Mesh& mesh, const Array<const double>& values);
  /// Sets `problem.boundary`. `points` are the scheme's `boundary_points`.
  void apply(Problem& problem, const Table<const double>& points, const SampleState& now);
  void warn_of_fast_supplies(std::vector<std::string>& warnings) const {
    rates_.warn_of_fast_supplies(warnings);
  }

private:
  std::vector<BoundarySpec> sections_;
  std::vector<std::string> names_;
  Sites centroids_;
  /// Dirichlet and Robin values, at the scheme's points.
  SampledField values_;
  /// Fluxes and Robin coefficients, at the centroids.
  SampledField rates_;
  /// Each section's value alone, for points within its faces; null if it is a plain number.
  std::vector<std::shared_ptr<SampledField>> within_faces_;
  /// On each boundary face, if a condition names u.
  Array<double> solution_;
};

} // namespace anisoflux::cli
