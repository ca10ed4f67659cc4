#include "solve/linear_stage.hpp"

#include "diagnostics/error_estimate.hpp"
#include "diagnostics/warnings.hpp"
#include "solve/vectors.hpp"
#include "support/stopwatch.hpp"

#include <algorithm>
#include <utility>

namespace anisoflux::detail {

void LinearStage::assemble(const Problem& problem, const TimeTerm& time, Report& report) {
  assembler_.assemble(problem, time, report, [&](Assembler::Change change) {
    stale_ = std::max(stale_, change);
    if (change == Assembler::Change::pattern) {
      work_ = {};
      has_guess_ = false;
    }
  });
}

MatrixHints LinearStage::hints() const {
  MatrixHints hints;
  hints.symmetry = symmetric_ ? Symmetry::symmetric : Symmetry::general;
  hints.anisotropy =
      typical_anisotropy(space_, assembler_.audit().terms.tensors, assembler_.mesh().dimension());
  assembler_.structure().discretization->add_hints(hints);
  return hints;
}

void LinearStage::update_preconditioner(Report& report) {
  if (stale_ == Assembler::Change::none) {
    return;
  }
  const Stopwatch stopwatch(space_, report.seconds.setup);
  const Assembler::Structure& structure = assembler_.structure();
  const Discretization& discretization = *structure.discretization;
  if (!work_.engine) {
    const std::size_t unknowns = discretization.rhs().size();
    work_ = {ranks_->make_engine(space_, options_, structure.renumbering.volumes(),
                                 discretization.sites()),
             allocate<double>(space_, "anisoflux::solve::unknowns", unknowns),
             allocate<double>(space_, "anisoflux::solve::defect", unknowns),
             allocate<double>(space_, "anisoflux::solve::correction", unknowns)};
  }
  const bool was_symmetric = std::exchange(symmetric_, ranks_->all(discretization.is_symmetric()));
  // A set-up or an update that throws is redone from scratch.
  if (std::exchange(stale_, Assembler::Change::pattern) == Assembler::Change::pattern ||
      symmetric_ != was_symmetric) {
    work_.engine->setup(discretization.matrix(), hints());
  } else {
    work_.engine->update();
  }
  stale_ = Assembler::Change::none;
  ++report.setups;
}

/// One round of defect correction. A residual that is small beside the right-hand side can still
/// be large beside the fluxes, under a strong contrast, an offset in u or a short time step.
LinearOutcome LinearStage::correct(double enough, Report& report) {
  const Assembler::Structure& structure = assembler_.structure();
  structure.discretization->residual(work_.x, structure.renumbering.working_fields(), work_.defect);
  fill(space_, work_.correction, 0);
  const LinearReport pass =
      work_.engine->solve_until(work_.defect, work_.correction, enough).report;
  report.iterations += pass.iterations;
  if (pass.residual < 1) {
    combine(space_, 1, work_.x, 1, work_.correction, work_.x);
  }
  return work_.engine->solve(structure.discretization->rhs(), work_.x);
}

void LinearStage::solve(Report& report) {
  update_preconditioner(report);
  Assembler::Structure& structure = assembler_.structure();
  Discretization& discretization = *structure.discretization;
  const Audit audit = assembler_.audit();
  const bool is_step = audit.has(flag::time_step);
  const double allowed = FluxErrors::allowed(options_.tolerance);
  LinearOutcome outcome;
  {
    const Stopwatch stopwatch(space_, report.seconds.solve);
    if (!std::exchange(has_guess_, false)) {
      structure.renumbering.guess(discretization.sites(), work_.x);
    }
    outcome = work_.engine->solve(discretization.rhs(), work_.x);
    constexpr int most_corrections =
        2; // each regains the digits of a solve; a third finds only rounding
    for (int round = 0;; ++round) {
      report.iterations += outcome.report.iterations;
      discretization.evaluate(work_.x, structure.renumbering.working_fields());
      structure.renumbering.carry_back(audit.terms);
      flux_errors_ = audit.balance(fields(), report);
      // In a time step each cell keeps its own imbalance, and the steps add them up.
      const double error =
          std::max(flux_errors_.of_boundary_fluxes(), is_step ? flux_errors_.by_cell : 0);
      if (!outcome.converged || error <= allowed || round == most_corrections) {
        break;
      }
      // Every step of a run may need a correction, so it aims only for a hundredth of the limit. An
      // error near 1 has swamped the fluxes that measure it, and may be of any size.
      outcome = correct(is_step ? allowed / 100 * (1 - error) / error : 0, report);
    }
    structure.null_space.centre(fields().values);
    ranks_->share(fields().values, fields().gradients, fields().fluxes);
  }
  has_guess_ = outcome.converged;

  const Decomposition::Size size = ranks_->size_of(discretization.matrix());
  const Interval range = audit.range_of(fields().values);
  report.unknowns = size.unknowns;
  report.nonzeros = size.nonzeros;
  report.method = outcome.report.method;
  report.method_reason = outcome.method_reason;
  report.residual = outcome.report.residual;
  report.converged = outcome.converged;
  report.min = range.low;
  report.max = range.high;
  if (!outcome.converged) {
    if (outcome.at_rounding_level) {
      report.warnings.emplace_back(
          "double precision cannot resolve this problem to the tolerance: the contrast "
          "between its coefficients is too great, or the tolerance too small");
    }
    throw ConvergenceError(non_convergence(outcome, options_), report);
  }
  report.imbalance = std::max(report.imbalance, assembler_.data_imbalance());
}

double LinearStage::estimate_error(Report& report) {
  const Stopwatch stopwatch(space_, report.seconds.solve);
  const Assembler::Structure& structure = assembler_.structure();
  Discretization& discretization = *structure.discretization;
  const Fields& fields = structure.renumbering.working_fields();
  if (work_.shift.is_allocated() && assembler_.audit().has(flag::time_step)) {
    multiply(space_, discretization.problem().terms.diagonal, work_.shift);
  } else {
    if (!work_.shift.is_allocated()) {
      work_.shift = allocate<double>(space_, "anisoflux::solve::shift", fields.values.size());
    }
    fill(space_, work_.shift, 0);
  }
  const auto solve_roughly = [&] {
    constexpr double enough = 3e-3; // gives the shift's first digit for a quarter of a solve's work
    fill(space_, work_.correction, 0);
    work_.engine->solve_until(work_.defect, work_.correction, enough);
  };
  discretization.find_shift(work_.x, fields, {work_.defect, work_.correction, solve_roughly},
                            work_.shift);
  const ErrorIndicators indicators = measure_error(
      space_, *ranks_, structure.renumbering.volumes(), discretization.problem(), fields,
      work_.shift, structure.null_space.is_empty(), FluxErrors::allowed(options_.tolerance));
  return indicators.error(definition_of(report.scheme));
}

} // namespace anisoflux::detail
