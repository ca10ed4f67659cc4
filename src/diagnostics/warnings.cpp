#include "diagnostics/warnings.hpp"

#include "support/message.hpp"

namespace anisoflux::detail {
namespace {

void warn_of_idle_conditions(const Audit& audit, const Problem& problem, Report& report) {
  for (const Group& group : audit.mesh.boundaries()) {
    const auto found = problem.boundary.find(group.name);
    const bool acts =
        found != problem.boundary.end() && ((found->second.kind != Condition::Kind::flux &&
                                             found->second.kind != Condition::Kind::total_flux) ||
                                            found->second.value.uniform() != std::vector{0.0});
    if ((audit.has(flag::zero_tensor) || problem.axisymmetric) && audit.ranks.any(acts) &&
        !audit.reaches_a_cell(group.name)) {
      report.warnings.push_back(message("the condition on \"", group.name, "\" has no effect: ",
                                        problem.axisymmetric ? "it lies on the axis, or " : "",
                                        "the tensor is zero in every cell along that boundary"));
    }
  }
}

void warn_of_fitted_axes(const Audit& audit, Report& report) {
  constexpr double harmless =
      2000; // the leak across the lines grows in proportion, and here nears 1%
  if (const double anisotropy = audit.has(flag::fitted_axes) ? audit.greatest_anisotropy() : 0;
      anisotropy > harmless) {
    report.warnings.push_back(
        message("at an anisotropy of up to ", brief(anisotropy),
                ", one tensor a cell says too little about the field lines, and u may be far off "
                "where they close: "
                "give the diffusion within the cells, as an expression or with a sampler"));
  }
}

void warn_of_loose_inlet(const Audit& audit, Report& report) {
  if (audit.has(flag::time_step) || !audit.has(flag::flow)) {
    return;
  }
  constexpr double harmless = 10; // the hold of a condition downstream falls as exp(−Péclet)
  if (const double peclet = audit.unanchored_peclet(); peclet > harmless) {
    report.warnings.push_back(message(
        "the flow enters only through flux faces, and at a Péclet number of ", brief(peclet),
        " the conditions downstream hardly fix the level of u, which may be far off: give the "
        "inlet a Dirichlet, Robin or total-flux condition"));
  }
}

void warn_of_overshoot(const Audit& audit, const Options& options, const SolveFacts& facts,
                       Report& report) {
  if (facts.is_within_bounds || (audit.has(flag::gain) && audit.has(flag::loss)) ||
      (audit.has(flag::forcing) && facts.has_null_space)) {
    return;
  }
  Interval data = audit.range_of_boundary_data();
  if (audit.has(flag::time_step)) {
    const Interval start = audit.range_of(facts.earlier);
    data = {std::min(data.low, start.low), std::max(data.high, start.high)};
  }
  // In the null space u has zero mean, which draws it towards zero too.
  if (audit.has(flag::sink) || facts.has_null_space) {
    data = {std::min(data.low, 0.0), std::max(data.high, 0.0)};
  }
  const double slack = 1e-6 * (data.high - data.low) +
                       1e3 * options.solver.tolerance * data.magnitude() +
                       (audit.has(flag::forcing) ? share_of_supply * (report.max - report.min) : 0);
  data = {audit.has(flag::loss) ? -infinity : data.low,
          audit.has(flag::gain) ? infinity : data.high};
  if ((report.min < data.low - slack || report.max > data.high + slack) &&
      audit.flow_is_solenoidal()) {
    const char* const cause = !facts.is_monotone
                                  ? "the scheme has no maximum principle here"
                                  : "the tolerance may be too loose for this problem";
    const bool is_bdf2 = audit.has(flag::time_step) && options.time_method == TimeMethod::bdf2;
    report.warnings.push_back(message(
        "u spans [", report.min, ", ", report.max, "] and so leaves the range [", data.low, ", ",
        data.high, "] of its data, though ",
        audit.has(flag::forcing) ? "no source draws it that way: " : "there is no source: ", cause,
        is_bdf2 ? ", and BDF2 can overshoot" : "",
        options.scheme.bounds != Bounds::keep && (is_bdf2 || !facts.is_monotone) &&
                !facts.has_null_space
            ? "; set the scheme's bounds to \"keep\" to prevent it"
            : ""));
  }
}

} // namespace

std::string blame_for_rounding(const Audit& audit, const Report& report) {
  const double offset = std::max(-report.min, report.max) / (report.max - report.min);
  if (audit.contrast >= notable_contrast) {
    return message(", at a contrast of ", brief(audit.contrast), " between the cells' tensors",
                   audit.has(flag::contact) ? " and across the contacts" : "");
  }
  return offset >= notable_offset
             ? ", as u varies by little beside its size"
             : "; very thin cells, an extreme anisotropy or a very long time step can cause this";
}

void add_warnings(const Audit& audit, const Problem& problem, const Options& options,
                  const SolveFacts& facts, Report& report) {
  if (audit.has(flag::source_left_out)) {
    report.warnings.emplace_back(
        "cells whose tensor is zero are left out, and so is the source in them");
  }
  if (audit.has(flag::blocked_flow)) {
    report.warnings.emplace_back("the flow meets cells whose tensor is zero and that are left out. "
                                 "They pass nothing, so u piles up before them");
  }
  if (audit.has(flag::fixed_left_out)) {
    report.warnings.emplace_back("cells whose tensor is zero are left out, and so is their fixed "
                                 "value: give them a diffusion to hold u there");
  }
  if (const double error = facts.flux_errors.of_boundary_fluxes();
      !(error <= FluxErrors::allowed(options.solver.tolerance))) {
    report.warnings.push_back(
        message("the residual is small, but the fluxes are out of balance by ", brief(error),
                " of their total: the tolerance and double precision cannot resolve them",
                blame_for_rounding(audit, report)));
  } else if (facts.has_sealed_conductor ||
             !(facts.flux_errors.in_values <= FluxErrors::allowed(options.solver.tolerance))) {
    report.warnings.push_back(message("u may be far off in regions that only poor conductors hold: "
                                      "double precision cannot resolve their level",
                                      blame_for_rounding(audit, report)));
  }
  if (facts.data_imbalance > std::max(options.solver.tolerance, 1e-10)) {
    report.warnings.push_back(message("with no Dirichlet or Robin face, sources and boundary "
                                      "fluxes must balance; an imbalance of ",
                                      brief(facts.data_imbalance),
                                      " of their total was taken out of the source"));
  }
  warn_of_idle_conditions(audit, problem, report);
  warn_of_fitted_axes(audit, report);
  warn_of_loose_inlet(audit, report);
  warn_of_overshoot(audit, options, facts, report);
}

std::string non_convergence(const LinearOutcome& outcome, const LinearOptions& options) {
  const bool broke_down = is_cg(outcome.report.method) && !outcome.at_rounding_level &&
                          outcome.report.iterations < options.max_iterations;
  return message("the linear solver did not converge: after ", outcome.report.iterations,
                 " iterations the relative residual is ", brief(outcome.report.residual),
                 ", above the tolerance ", options.tolerance,
                 broke_down ? ". CG needs a symmetric positive definite matrix, which convection, "
                              "a negative reaction or a large alpha can deny it: try GMRES"
                            : "");
}

} // namespace anisoflux::detail
