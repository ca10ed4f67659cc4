#include "solve/linear_stage.hpp"
#include "solve/vectors.hpp"

namespace anisoflux::detail {

Sensitivity LinearStage::sensitivity(const Field& weights) {
  if (!ranks_->is_alone()) {
    throw InputError("sensitivities are not available on more than one MPI rank");
  }
  Structure& structure = *structure_;
  const Discretization& discretization = *structure.discretization;
  const auto per_cell = [&](const Mesh& mesh) {
    return allocate<double>(space_, "anisoflux::solve::sensitivity", mesh.cell_count());
  };
  const auto given = per_cell(mesh_);
  assign(space_, field_values(weights, "the weight", mesh_.cell_count(), "cell"), given);
  require_finite(space_, mesh_, given, "the weight");
  structure.pieces.balance(given);
  const auto functional = structure.renumbering.sums_of(given);

  std::unique_ptr<LinearEngine> transposed;
  if (!symmetric_) {
    transposed = make_linear_engine(space_, options_.solver);
    transposed->setup(transpose(space_, discretization.matrix()), hints());
  }
  const auto adjoint = allocate<double>(space_, "anisoflux::solve::adjoint", structure.x.size());
  fill(space_, adjoint, 0);
  const LinearOutcome outcome = (symmetric_ ? structure.engine : transposed)
                                    ->solve(discretization.adjoint_rhs(functional), adjoint);
  if (!outcome.converged) {
    Report report;
    report.iterations = outcome.report.iterations;
    report.residual = outcome.report.residual;
    throw ConvergenceError("in the adjoint problem, " + non_convergence(outcome, options_.solver),
                           report);
  }

  // The solution's own values are shifted on floating pieces, and would not match its unknowns.
  const Mesh& volumes = structure.renumbering.volumes().mesh;
  const auto values = per_cell(volumes);
  discretization.cell_values(structure.x, values);
  const auto by_load = per_cell(volumes);
  const auto by_tensor = per_cell(volumes);
  discretization.differentiate({structure.x, values}, functional, adjoint, by_load, by_tensor);

  const auto source = per_cell(mesh_);
  const auto diffusion = per_cell(mesh_);
  structure.renumbering.spread(by_load, source, false);
  structure.pieces.centre(source);
  multiply(space_, mesh_.arrays().cell_measures, source);
  structure.renumbering.spread(by_tensor, diffusion, true);
  return {source, diffusion};
}

} // namespace anisoflux::detail
