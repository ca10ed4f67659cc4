#include "cli/sampling/sampled_case.hpp"

#include "cli/case/transport_sections.hpp"
#include "cli/sampling/host_copies.hpp"
#include "cli/sampling/mesh_kernels.hpp"

#include <algorithm>

namespace anisoflux::cli {

SampledCase::SampledCase(const Case& description, const CaseMesh& domain,
                         const Array<const double>& flow, Solver& solver)
    : SampledCase(description, domain, flow, solver, find_boundaries(description, domain)) {}

SampledCase::SampledCase(const Case& description, const CaseMesh& domain,
                         const Array<const double>& flow, Solver& solver,
                         const Boundaries& boundaries)
    : case_(&description), domain_(&domain), solver_(&solver), problem_(boundaries.mesh),
      conditions_(description, boundaries, domain.placement) {
  if (description.time) {
    prepare_time();
  }
  problem_.mean_gradient = description.mean_gradient;
  problem_.axisymmetric = domain.axisymmetric;
  for (const WellSpec& well : description.wells) {
    problem_.wells.push_back(
        {domain.placement.project_point(well.position, mesh_size(domain.summary()), well.place)});
    for (const Expression& rate : {well.supply(), well.draw()}) {
      well_rates_.emplace_back(domain.placement, 1, std::vector<Piece>{{well.place, {rate}}});
    }
  }
  for (const ProbeSpec& probe : description.output.probes) {
    probes_.push_back(
        domain.placement.project_point(probe.position, mesh_size(domain.summary()), probe.place));
  }
  sample_wells();
  state_.may_vanish = description.time && description.options.picard.probe;
  prepare_coefficients(flow);
  uses_.solution = uses_.solution || conditions_.depends_on_solution();
  if (!description.time &&
      (uses_.time || conditions_.depends_on_time() || interior_.depends_on_time())) {
    warnings_.emplace_back("the case names t but has no [time] section: it is steady, at t = 0");
  }

  SampledField initial = CoefficientBuilder(domain, warnings_)
                             .whole(description.initial.value_or(Coefficient{}), Rank::scalar);
  if (uses_.solution) {
    // The scheme, and so the cell points, are not known until there is a diffusion.
    sample_initial_values(initial, problem_.mesh.cell_centroids());
  }
  sample_coefficients([](const Uses&) { return true; });
  refuse_gaps(initial);
  interior_.apply_contacts(problem_, state_.time);
  if (!description.coefficients("fixed_value").empty()) { // the scheme must know which cells
    interior_.apply_fixed_values(problem_, problem_.mesh.cell_centroids(), state_.time);
  }
  scheme_ = solver_->choose_scheme(problem_);
  interior_.apply_fixed_values(problem_, scheme_.cell_points, state_.time);
  conditions_.apply(problem_, scheme_.boundary_points, state_);
  if (uses_.solution || description.time) {
    sample_initial_values(initial, scheme_.cell_points);
  }

  // What cannot change needs its parsers, tables and face velocities no longer.
  const auto is_fixed = [&](const Uses& uses) {
    return !(uses.time && description.time) && !uses.solution;
  };
  if (velocity_ && is_fixed(velocity_->uses())) {
    velocity_.reset();
  }
  const auto is_spent = [&](const Varying& coefficient) {
    return is_fixed(coefficient.field->uses()) &&
           !(coefficient.field->uses().velocity && velocity_);
  };
  if (narrow_source_ &&
      std::any_of(coefficients_.begin(), coefficients_.end(), [&](const Varying& coefficient) {
        return coefficient.target == &Problem::source && is_spent(coefficient);
      })) {
    narrow_source_->warn(warnings_);
    narrow_source_.reset();
  }
  coefficients_.erase(std::remove_if(coefficients_.begin(), coefficients_.end(), is_spent),
                      coefficients_.end());
}

void SampledCase::prepare_coefficients(const Array<const double>& flow) {
  const CoefficientBuilder builder(*domain_, warnings_);
  const auto regions = find_regions(*case_, *domain_);
  interior_ = SampledInterior(*case_, *domain_, regions, builder);
  for (const CoefficientInfo& info : coefficient_table) {
    const std::string key(info.name);
    const Field& fallback = problem_.*info.field;
    // The velocity comes apart, as the others may depend on it.
    if (info.field == &Problem::velocity || info.field == &Problem::fixed_value ||
        (fallback.empty() && case_->coefficients(key).empty())) {
      continue;
    }
    coefficients_.push_back({info.field, std::make_shared<SampledField>(builder.piecewise(
                                             *case_, regions, key, info.rank,
                                             fallback.empty() ? 0 : fallback.uniform()[0]))});
    const SampledField& field = *coefficients_.back().field;
    uses_ |= field.uses();
    if (info.field == &Problem::source && field.uses().position) {
      narrow_source_.emplace(*case_, *domain_, field).search(state_.window);
    }
  }

  if (const auto given = case_->coefficients("velocity"); !given.empty()) {
    velocity_ = builder.piecewise(*case_, regions, "velocity", Rank::vector, 0);
    const Uses& uses = velocity_->uses();
    uses_ |= uses;
    // Regions, tables and u know cells only.
    velocity_at_faces_ = given.size() == 1 && case_->equation.count("velocity") == 1 &&
                         uses.position && !uses.solution;
  } else if (case_->flow) {
    problem_.flow = flow;
    derive_cell_velocity(flow);
  } else {
    for (const Coefficient* coefficient : case_->coefficients()) {
      if (coefficient->uses().velocity) {
        refuse(coefficient->place, "the expression names the velocity q, but the case has none");
      }
    }
  }
}

void SampledCase::refuse_gaps(const SampledField& initial) const {
  // Fetched only if there is a gap. A tensor whose first entry is zero is zero, or is refused.
  std::vector<double> first_entries;
  const auto is_left_out = [&](Index cell) {
    if (first_entries.empty() && !problem_.diffusion.is_uniform()) {
      first_entries = download(problem_.diffusion.rows());
    }
    return !first_entries.empty() && first_entries[cell] == 0;
  };
  initial.refuse_gaps(problem_.mesh, is_left_out);
  if (velocity_) {
    velocity_->refuse_gaps(problem_.mesh, is_left_out);
  }
  for (const Varying& coefficient : coefficients_) {
    coefficient.field->refuse_gaps(problem_.mesh, is_left_out);
  }
}

void SampledCase::sample_initial_values(SampledField& initial, const Table<const double>& points) {
  initial_values_ =
      Kokkos::subview(initial.tabulate(cell_sites(problem_.mesh, points), {}), Kokkos::ALL, 0);
  state_.solution = initial_values_;
  conditions_.set_solution(problem_.mesh, initial_values_);
}

void SampledCase::derive_cell_velocity(const Array<const double>& flow) {
  const Mesh& mesh = problem_.mesh;
  if (!uses_.velocity) {
    return;
  }
  if (cell_velocity_.extent(0) == 0) {
    cell_velocity_ = Table<double>(uninitialised("anisoflux::cli::cell_velocity"),
                                   mesh.cell_count(), mesh.dimension());
  }
  reconstruct_velocity(mesh, domain_->axisymmetric, flow, cell_velocity_);
  state_.velocity = cell_velocity_;
}

void SampledCase::sample_velocity() {
  const Mesh& mesh = problem_.mesh;
  SampledField& velocity = velocity_.value();
  if (velocity_at_faces_) {
    if (face_flow_.extent(0) == 0) {
      face_flow_ = Array<double>(uninitialised("anisoflux::cli::face_flow"), mesh.face_count());
    }
    integrate_over_faces(mesh, domain_->axisymmetric, velocity.tabulate(face_sites(mesh), state_),
                         face_flow_);
    problem_.flow = face_flow_;
    derive_cell_velocity(face_flow_);
    return;
  }
  problem_.velocity = velocity.sample(cell_sites(mesh, mesh.cell_centroids()), state_);
  state_.uniform_velocity = problem_.velocity.uniform();
  state_.velocity = velocity.table();
}

void SampledCase::sample_wells() {
  for (std::size_t i = 0; i < problem_.wells.size(); ++i) {
    problem_.wells[i].rate = well_rates_[2 * i].sample({}, state_).uniform().front();
    // BDF2's weight can carry a draw that fades a little past zero.
    problem_.wells[i].flow =
        std::min(well_rates_[2 * i + 1].sample({}, state_).uniform().front(), 0.0);
  }
}

void SampledCase::prepare_time() {
  schedule_ = make_schedule(*case_, warnings_);
  const auto any = [&](const char* key, const auto& test) {
    const auto given = case_->coefficients(key);
    return std::any_of(given.begin(), given.end(), test);
  };
  state_.time = schedule_.end * (1.0 / schedule_.steps);
  // Storage that changes in time conserves no amount, and data that is taken together is the more
  // accurate.
  state_.window = {0, state_.time, 0, 0,
                   any("storage", [](const Coefficient* storage) { return storage->uses().time; })};
  // A zero in a file of tensors marks a cell that is not there.
  problem_.keeps_idle_cells =
      (case_->flow || !case_->coefficients("velocity").empty() ||
       !case_->coefficients("storage").empty()) &&
      !any("diffusion", [](const Coefficient* diffusion) { return diffusion->has_table(); });
}

std::vector<std::string> SampledCase::later_warnings() const {
  std::vector<std::string> warnings;
  for (const Varying& coefficient : coefficients_) {
    coefficient.field->warn_of_fast_supplies(warnings);
  }
  for (const SampledField& rate : well_rates_) {
    rate.warn_of_fast_supplies(warnings);
  }
  conditions_.warn_of_fast_supplies(warnings);
  if (narrow_source_) {
    narrow_source_->warn(warnings);
  }
  return warnings;
}

bool SampledCase::sample_coefficients(const std::function<bool(const Uses&)>& is_stale) {
  const bool new_velocity = velocity_ && is_stale(velocity_->uses());
  if (new_velocity) {
    sample_velocity();
  }
  const Sites centroids = cell_sites(problem_.mesh, problem_.mesh.cell_centroids());
  bool new_diffusion = false;
  for (auto& [target, field] : coefficients_) {
    Uses uses = field->uses();
    if (uses.velocity && velocity_) {
      uses |= velocity_->uses();
    }
    if (is_stale(uses)) {
      problem_.*target =
          field->sample(centroids, state_)
              .with_sampler(field->uses().position ? cell_sampler(field, problem_.mesh, state_)
                                                   : nullptr);
      if (target == &Problem::source && narrow_source_ && narrow_source_->is_found()) {
        narrow_source_->integrate(*field, state_, problem_.axisymmetric);
        problem_.source = field->table(); // a scheme's own samples would miss the peak again
      }
      new_diffusion = new_diffusion || target == &Problem::diffusion;
    }
  }
  return new_diffusion;
}

/// Triangles that share a circumcentre count as one cell only while their tensors agree, and
/// cells come and go with a zero tensor, so a new diffusion can mean a new scheme.
bool SampledCase::update_scheme() {
  if (domain_->is_box) {
    return false;
  }
  const Scheme before = scheme_.scheme;
  scheme_ = solver_->choose_scheme(problem_);
  if (scheme_.scheme != before) {
    interior_.apply_fixed_values(problem_, scheme_.cell_points, state_.time);
  }
  return scheme_.scheme != before;
}

void SampledCase::set_step(const Step& step) {
  // A step that was made to end at a jump takes the data from before it.
  const double blur = 1e-12 * schedule_.end;
  const auto jump = std::upper_bound(step.jumps.begin(), step.jumps.end(), step.begin + blur);
  const bool ends_at_jump = schedule_.tolerance > 0 && jump != step.jumps.end();
  const double time = ends_at_jump ? *jump - blur : step.end;
  TimeWindow& window = state_.window;
  if (time == state_.time && step.begin == window.begin && step.weight == window.weight) {
    return;
  }
  state_.time = time;
  window = {step.begin, ends_at_jump ? *jump : step.end, step.earlier, step.weight,
            window.prefers_end};
  if (narrow_source_) {
    narrow_source_->search(window);
  }
  sample_wells();
  const auto is_stale = [](const Uses& uses) { return uses.time && !uses.solution; };
  if (interior_.depends_on_time()) {
    interior_.apply_contacts(problem_, time);
    interior_.apply_fixed_values(problem_, scheme_.cell_points, time);
  }
  const bool new_scheme =
      (sample_coefficients(is_stale) || interior_.depends_on_time()) && update_scheme();
  if (new_scheme || conditions_.depends_on_time()) {
    conditions_.apply(problem_, scheme_.boundary_points, state_);
  }
}

void SampledCase::set_solution(const Array<const double>& values) {
  state_.solution = values;
  state_.may_vanish = case_->options.picard.probe;
  conditions_.set_solution(problem_.mesh, values);
  const bool new_scheme =
      sample_coefficients([](const Uses& uses) { return uses.solution; }) && update_scheme();
  if (new_scheme || conditions_.depends_on_solution()) {
    conditions_.apply(problem_, scheme_.boundary_points, state_);
  }
}

} // namespace anisoflux::cli
