#pragma once

#include "cli/sampling/coefficients.hpp"
#include "cli/sampling/narrow_source.hpp"
#include "cli/sampling/sampled_conditions.hpp"
#include "cli/sampling/sampled_interior.hpp"

namespace anisoflux::cli {

/// A case on a mesh: the library's Problem, kept up to date with t and u. Only what depends on
/// them is evaluated again.
class SampledCase {
public:
  /// Samples at the end of the first step, with the initial values. `flow` holds the face fluxes of
  /// the case's flow case, if it has one. `solver` chooses the scheme, and keeps that plan for its
  /// solves. The references must outlive this object.
  SampledCase(const Case& description, const CaseMesh& domain, const Array<const double>& flow,
              Solver& solver);

  Problem& problem() { return problem_; }
  const Distribution& distribution() const { return *domain_->distribution; }
  const SchemeChoice& scheme() const { return scheme_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// Those that arose during the steps.
  std::vector<std::string> later_warnings() const;
  const Schedule& schedule() const { return schedule_; }
  /// The positions of the case's probes on the mesh.
  const std::vector<std::vector<double>>& probes() const { return probes_; }
  bool depends_on_solution() const { return uses_.solution; }
  /// Empty for a steady linear case.
  const Array<const double>& initial_values() const { return initial_values_; }

  /// What depends on u as well is left to `set_solution`.
  void set_step(const Step& step);
  void set_solution(const Array<const double>& values);

private:
  struct Varying {
    Field Problem::*target;
    /// Shared with the sampler that the problem holds.
    std::shared_ptr<SampledField> field;
  };

  SampledCase(const Case& description, const CaseMesh& domain, const Array<const double>& flow,
              Solver& solver, const Boundaries& boundaries);

  void prepare_coefficients(const Array<const double>& flow);
  void refuse_gaps(const SampledField& initial) const;
  void sample_initial_values(SampledField& initial, const Table<const double>& points);
  void sample_velocity();
  void derive_cell_velocity(const Array<const double>& flow);
  void prepare_time();
  void sample_wells();
  /// Both return whether the diffusion, and the scheme, changed.
  bool sample_coefficients(const std::function<bool(const Uses&)>& is_stale);
  bool update_scheme();

  const Case* case_;
  const CaseMesh* domain_;
  Solver* solver_;
  std::vector<std::string> warnings_;
  Problem problem_;
  SchemeChoice scheme_;
  /// Of the coefficients and the velocity together.
  Uses uses_;
  SampleState state_;
  Array<const double> initial_values_;

  std::vector<Varying> coefficients_;
  /// Of a source that depends on the position. It lasts as long as that is sampled.
  std::optional<NarrowSource> narrow_source_;
  std::optional<SampledField> velocity_;
  bool velocity_at_faces_ = false;
  Array<double> face_flow_;
  Table<double> cell_velocity_;
  SampledConditions conditions_;
  SampledInterior interior_;
  /// For each well, its supply and its draw.
  std::vector<SampledField> well_rates_;
  Schedule schedule_;
  std::vector<std::vector<double>> probes_;
};

} // namespace anisoflux::cli
