#include "solve/linear_stage.hpp"

#include "diagnostics/error_estimate.hpp"
#include "diagnostics/warnings.hpp"
#include "mesh/lean_geometry.hpp"
#include "solve/vectors.hpp"
#include "support/message.hpp"
#include "support/stopwatch.hpp"

#include <algorithm>
#include <utility>

namespace anisoflux::detail {

void LinearStage::assemble(const Problem& problem, const TimeTerm& time, Report& report,
                           const Assembler::Amendment& amend) {
  const auto follow = [&](Assembler::Change change) {
    stale_ = std::max(stale_, change);
    if (change == Assembler::Change::pattern) {
      work_ = {};
      has_guess_ = false;
    }
  };
  assembler_.assemble(problem, time, report, follow, amend);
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
  const Stopwatch stopwatch(space_, "anisoflux::setup", report.seconds.setup);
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
    const MatrixHints known = hints();
    const bool needs_rows = known.on_grid == nullptr || !ranks_->is_alone();
    work_.engine->setup(needs_rows ? discretization.matrix() : SparseMatrix(), known);
  } else {
    work_.engine->update();
  }
  stale_ = Assembler::Change::none;
  ++report.setups;
}

void LinearStage::solve(Report& report, bool polish) {
  update_preconditioner(report);
  Assembler::Structure& structure = assembler_.structure();
  const Discretization& discretization = *structure.discretization;
  const Audit audit = assembler_.audit();
  if (!std::exchange(has_guess_, false)) {
    structure.renumbering.guess(discretization.sites(), work_.x);
  }
  const LinearOutcome outcome = solve_and_refine(report, polish);
  if (!outline_ && ranks_->any(LeanGeometry(assembler_.mesh()).is_periodic())) {
    outline_ = find_outline(space_, *ranks_, assembler_.mesh());
  }
  if (outline_) {
    report.mean_flux = mean_flux(audit, *outline_, fields());
  }
  structure.null_space.centre(fields().values);
  ranks_->share(fields().values, fields().gradients, fields().fluxes);
  has_guess_ = outcome.converged;

  const SystemSize size = ranks_->size_of(discretization);
  const Interval range = audit.range_of(fields().values, structure.null_space.pores());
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
      report.warnings.push_back(message("double precision cannot resolve this problem",
                                        blame_for_rounding(audit, report)));
    }
    throw ConvergenceError(non_convergence(outcome, options_), report);
  }
  report.imbalance = std::max(report.imbalance, assembler_.data_imbalance());
}

void LinearStage::rebalance(Report& report) {
  const Audit audit = assembler_.audit();
  assembler_.fixed_supply().balance(audit, fields(), report);
  flux_errors_.outflow = audit.balance(fields(), report).outflow;
  if (outline_) {
    report.mean_flux = mean_flux(audit, *outline_, fields());
  }
  report.imbalance = std::max(report.imbalance, assembler_.data_imbalance());
}

double LinearStage::estimate_error(Report& report) {
  const Stopwatch stopwatch(space_, "anisoflux::solve", report.seconds.solve);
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
  // The solver leaves noise of about its tolerance, and rounding some more, in a constant u.
  const double resolution = 100 * std::max(options_.tolerance, 1e-10);
  const ErrorIndicators indicators =
      measure_error(space_, *ranks_, structure.renumbering.volumes(), discretization.problem(),
                    fields, work_.shift, !structure.null_space.centres_the_solution(), resolution);
  return indicators.error(definition_of(report.scheme));
}

} // namespace anisoflux::detail
