#include "cli/sampling/sampled_case.hpp"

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
  state_.time = description.time ? description.time->after(1) : 0;
  problem_.mean_gradient = description.mean_gradient;
  for (const WellSpec& well : description.wells) {
    problem_.wells.push_back(
        {domain.placement.project_point(well.position, mesh_size(domain.summary()), well.place)});
    well_rates_.emplace_back(domain.placement, 1, std::vector<Piece>{{well.place, {well.rate}}});
  }
  sample_wells();
  prepare_coefficients(flow);
  if (!description.time && (uses_.time || conditions_.depends_on_time())) {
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
  scheme_ = solver_->choose_scheme(problem_);
  conditions_.apply(problem_, scheme_.boundary_points, state_.time);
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
  coefficients_.erase(std::remove_if(coefficients_.begin(), coefficients_.end(), is_spent),
                      coefficients_.end());
}

void SampledCase::prepare_coefficients(const Array<const double>& flow) {
  const CoefficientBuilder builder(*domain_, warnings_);
  const auto regions = find_regions(*case_, *domain_);
  for (const CoefficientInfo& info : coefficient_table) {
    const std::string key(info.name);
    const Field& fallback = problem_.*info.field;
    // The velocity comes apart, as the others may depend on it.
    if (info.field == &Problem::velocity ||
        (fallback.empty() && case_->coefficients(key).empty())) {
      continue;
    }
    coefficients_.push_back({info.field, std::make_shared<SampledField>(builder.piecewise(
                                             *case_, regions, key, info.rank,
                                             fallback.empty() ? 0 : fallback.uniform()[0]))});
    uses_ |= coefficients_.back().field->uses();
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
  reconstruct_velocity(mesh, flow, cell_velocity_);
  state_.velocity = cell_velocity_;
}

void SampledCase::sample_velocity() {
  const Mesh& mesh = problem_.mesh;
  SampledField& velocity = velocity_.value();
  if (velocity_at_faces_) {
    if (face_flow_.extent(0) == 0) {
      face_flow_ = Array<double>(uninitialised("anisoflux::cli::face_flow"), mesh.face_count());
    }
    integrate_over_faces(mesh, velocity.tabulate(face_sites(mesh), state_), face_flow_);
    problem_.flow = face_flow_;
    derive_cell_velocity(face_flow_);
    return;
  }
  problem_.velocity = velocity.sample(cell_sites(mesh, mesh.cell_centroids()), state_);
  state_.uniform_velocity = problem_.velocity.uniform();
  state_.velocity = velocity.table();
}

void SampledCase::sample_wells() {
  for (std::size_t i = 0; i < well_rates_.size(); ++i) {
    problem_.wells[i].rate = well_rates_[i].sample({}, state_).uniform().front();
  }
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
  return scheme_.scheme != before;
}

void SampledCase::set_time(double time) {
  if (time == state_.time) {
    return;
  }
  state_.time = time;
  sample_wells();
  const auto is_stale = [](const Uses& uses) { return uses.time && !uses.solution; };
  const bool new_scheme = sample_coefficients(is_stale) && update_scheme();
  if (new_scheme || conditions_.depends_on_time()) {
    conditions_.apply(problem_, scheme_.boundary_points, time);
  }
}

void SampledCase::set_solution(const Array<const double>& values) {
  state_.solution = values;
  if (sample_coefficients([](const Uses& uses) { return uses.solution; }) && update_scheme()) {
    conditions_.apply(problem_, scheme_.boundary_points, state_.time);
  }
}

} // namespace anisoflux::cli
