#include "diagnostics/warnings.hpp"
#include "solve/linear_stage.hpp"
#include "solve/vectors.hpp"

namespace anisoflux::detail {

Sensitivity LinearStage::sensitivity(const Field& weights) {
  if (!ranks_->is_alone()) {
    throw InputError("sensitivities are not available on more than one MPI rank");
  }
  if (assembler_.audit().has(flag::contact)) {
    throw InputError(
        "sensitivities are not available with a face multiplier or a contact resistance");
  }
  Report report;
  update_preconditioner(report);
  Assembler::Structure& structure = assembler_.structure();
  const Mesh& mesh = assembler_.mesh();
  Discretization& discretization = *structure.discretization;
  const auto per_cell = [&](const Mesh& of) {
    return allocate<double>(space_, "anisoflux::solve::sensitivity", of.cell_count());
  };
  const auto given = per_cell(mesh);
  assign(space_, field_values(weights, "the weight", mesh.cell_count(), "cell"), given);
  require_finite(space_, mesh, given, "the weight");
  structure.null_space.balance(given);
  const auto functional = structure.renumbering.sums_of(given);

  std::unique_ptr<LinearEngine> transposed;
  if (!symmetric_) {
    transposed = make_linear_engine(space_, options_);
    MatrixHints known = hints();
    known.on_grid = nullptr;
    transposed->setup(transpose(space_, discretization.matrix()), known);
  }
  const auto adjoint = allocate<double>(space_, "anisoflux::solve::adjoint", work_.x.size());
  fill(space_, adjoint, 0);
  const LinearOutcome outcome = (symmetric_ ? work_.engine : transposed)
                                    ->solve(discretization.adjoint_rhs(functional), adjoint);
  if (!outcome.converged) {
    report.iterations = outcome.report.iterations;
    report.residual = outcome.report.residual;
    throw ConvergenceError("in the adjoint problem, " + non_convergence(outcome, options_), report);
  }

  const Mesh& volumes = structure.renumbering.volumes().mesh;
  const auto by_load = per_cell(volumes);
  const auto by_tensor = per_cell(volumes);
  discretization.differentiate(work_.x, functional, adjoint, by_load, by_tensor);

  const auto source = per_cell(mesh);
  const auto diffusion = per_cell(mesh);
  structure.renumbering.spread(by_load, source, false);
  structure.null_space.centre(source);
  multiply(space_, mesh.cell_measures(), source);
  if (const auto girths = assembler_.audit().terms.cell_girths; girths.extent(0) != 0) {
    multiply(space_, girths, source);
  }
  structure.renumbering.spread(by_tensor, diffusion, true);
  return {source, diffusion};
}

} // namespace anisoflux::detail
