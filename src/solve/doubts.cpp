// The reasons to distrust a solution, in words.

#include "schemes/energy.hpp"
#include "solve/linear_stage.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <iomanip>

namespace anisoflux::detail {
namespace {

std::string brief(double value) { return message(std::setprecision(3), value); }

/// A volume goes with its first cell.
Array<const bool> own_volumes(const ExecutionSpace& space, const Ownership& owns,
                              const ControlVolumes& volumes) {
  if (owns.flags.extent(0) == 0 || volumes.is_identity()) {
    return owns.flags;
  }
  const auto offsets = volumes.member_offsets;
  const auto members = volumes.members;
  const auto own =
      allocate<bool>(space, "anisoflux::solve::own_volumes", volumes.mesh.cell_count());
  for_each(
      space, "anisoflux::solve::own_volumes", own.extent_int(0),
      KOKKOS_LAMBDA(Index volume) { own(volume) = owns(members(offsets(volume))); });
  return own;
}

} // namespace

std::string non_convergence(const LinearOutcome& outcome, const LinearOptions& options) {
  const bool broke_down = outcome.report.method == Method::cg && !outcome.at_rounding_level &&
                          outcome.report.iterations < options.max_iterations;
  return message("the linear solver did not converge: after ", outcome.report.iterations,
                 " iterations the relative residual is ", brief(outcome.report.residual),
                 ", above the tolerance ", options.tolerance,
                 broke_down ? ". CG needs a symmetric positive definite matrix, which convection, "
                              "a negative reaction or a large alpha can deny it: try GMRES"
                            : "");
}

void LinearStage::warn_of_locking(Report& report) const {
  const double anisotropy = structure_->locking_anisotropy;
  if (anisotropy == 0) {
    return;
  }
  if (report.scheme == Scheme::hybrid) {
    report.warnings.push_back(message(
        "the anisotropy reaches ", brief(anisotropy),
        ", and above 100 the hybrid scheme locks on triangles and tetrahedra: its errors can be "
        "large. Use an admissible mesh (Delaunay triangles, Voronoi cells or a box), "
        "quadrilaterals or hexahedra"));
    return;
  }
  const Energy energy =
      energy_of(space_, structure_->discretization->problem(),
                structure_->renumbering.working_fields().gradients,
                own_volumes(space_, ranks_->ownership(), structure_->renumbering.volumes()));
  const double total = ranks_->fold(Ranks::Fold::sum, energy.total);
  const double stabilisation = total - ranks_->fold(Ranks::Fold::sum, energy.consistent);
  // Its share of the total would not do: that falls again once u is locked completely.
  const double weak = ranks_->fold(Ranks::Fold::sum, energy.weak);
  const double allowed = 10 / std::min(anisotropy, 100.0);
  if (stabilisation > allowed * weak && stabilisation > 1e-12 * total) {
    report.warnings.push_back(
        message("at anisotropy ", brief(anisotropy), " the stabilisation of egh-normal has ",
                brief(stabilisation / weak),
                " times the energy of the weakest diffusion. With flux or Robin faces the scheme "
                "then often locks, and u may be far off: compare with the schemes \"egh\" and "
                "\"hybrid\", refine the mesh, or use a box"));
  }
}

void LinearStage::warn_of_loose_inlet(Report& report) const {
  if (!steady_ || (flags_ & flag::flow) == 0) {
    return;
  }
  if (const double peclet = audit().unanchored_peclet(); peclet > 10) {
    report.warnings.push_back(message(
        "the flow enters only through flux faces, and at a Péclet number of ", brief(peclet),
        " the conditions downstream hardly fix the level of u, which may be far off: give the "
        "inlet a Dirichlet or Robin condition"));
  }
}

void LinearStage::warn_of_overshoot(const Array<const double>& earlier, Report& report) const {
  if ((flags_ & flag::forcing) != 0) {
    return;
  }
  Interval data = audit().range_of_boundary_data();
  if (!steady_) {
    const Interval start = audit().range_of(earlier);
    data = {std::min(data.low, start.low), std::max(data.high, start.high)};
  }
  // A piece that floats gets zero, too.
  if ((flags_ & flag::sink) != 0 || structure_->pieces.any_floats()) {
    data = {std::min(data.low, 0.0), std::max(data.high, 0.0)};
  }
  const double slack = 1e-6 * (data.high - data.low) +
                       1e3 * options_.solver.tolerance * std::max(-data.low, data.high);
  if ((report.min < data.low - slack || report.max > data.high + slack) &&
      audit().flow_is_solenoidal()) {
    const bool is_monotone = report.scheme == Scheme::egh && options_.scheme.alpha == 1 &&
                             reader_.terms().tensors.shape == TensorShape::scalar;
    const char* const cause = !is_monotone ? "the scheme has no maximum principle here"
                                           : "the tolerance may be too loose for this problem";
    const bool is_bdf2 = !steady_ && options_.time_method == TimeMethod::bdf2;
    report.warnings.push_back(message("u spans [", report.min, ", ", report.max,
                                      "] and so leaves the range [", data.low, ", ", data.high,
                                      "] of its data, though there is no source: ", cause,
                                      is_bdf2 ? ", and BDF2 can overshoot" : ""));
  }
}

void LinearStage::add_doubts(const Array<const double>& earlier, Report& report) const {
  if ((flags_ & flag::source_left_out) != 0) {
    report.warnings.emplace_back(
        "cells whose tensor is zero are left out, and so is the source in them");
  }
  if (!(flux_error() <= flux_error_allowed())) {
    report.warnings.push_back(message(
        "the residual is small, but the fluxes are out of balance by ", brief(flux_error()),
        " of their total: the tolerance and double precision cannot resolve the contrast between "
        "the coefficients, or the offset in u"));
  }
  if (data_imbalance_ > std::max(options_.solver.tolerance, 1e-10)) {
    report.warnings.push_back(message("with no Dirichlet or Robin face, sources and boundary "
                                      "fluxes must balance; an imbalance of ",
                                      brief(data_imbalance_),
                                      " of their total was taken out of the source"));
  }
  warn_of_locking(report);
  warn_of_loose_inlet(report);
  warn_of_overshoot(earlier, report);
}

} // namespace anisoflux::detail
