// Iterative refinement. The residual is computed from the fluxes, which take differences of u
// before they multiply. Unlike rhs − matrix x, it is not spoilt by an offset in u or by a strong
// contrast.

#include "solve/linear_stage.hpp"
#include "solve/vectors.hpp"
#include "support/stopwatch.hpp"

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// Aitken's factor on a correction, given the last one and its factor (Irons and Tuck, 1969).
/// Rounding in the matrix can misjudge how stiffly a sealed conductor is held, even in sign; this
/// undoes that.
double aitken_factor(const ExecutionSpace& space, Ranks& ranks,
                     const Array<const double>& correction, const Array<const double>& last,
                     double last_factor) {
  const auto products = sums<2>(
      space, "anisoflux::solve::aitken", last.extent_int(0),
      KOKKOS_LAMBDA(Index i, double* totals) {
        const double change = correction(i) - last(i);
        totals[0] += last(i) * change;
        totals[1] += change * change;
      });
  const double factor = -last_factor * ranks.fold(Ranks::Fold::sum, products[0]) /
                        ranks.fold(Ranks::Fold::sum, products[1]);
  return is_finite(factor) ? factor : 1;
}

} // namespace

LinearOutcome LinearStage::solve_until(const Array<const double>& rhs, const Array<double>& x,
                                       double enough, Report& report) {
  const Stopwatch stopwatch(space_, "anisoflux::solve", report.seconds.solve);
  return work_.engine->solve_until(rhs, x, enough);
}

void LinearStage::evaluate() {
  const Assembler::Structure& structure = assembler_.structure();
  structure.discretization->evaluate(work_.x, structure.renumbering.working_fields());
}

LinearReport LinearStage::correct(double enough, Report& report) {
  const Assembler::Structure& structure = assembler_.structure();
  structure.discretization->residual(work_.x, structure.renumbering.working_fields(), work_.defect);
  fill(space_, work_.correction, 0);
  const LinearReport pass = solve_until(work_.defect, work_.correction, enough, report).report;
  report.iterations += pass.iterations;
  if (pass.residual < 1) {
    combine(space_, 1, work_.x, 1, work_.correction, work_.x);
  }
  return pass;
}

double LinearStage::refine(bool has_hidden_modes, Report& report) {
  // The first round brings the residual of the good conductors down to rounding. Only then does
  // that of the poor ones show.
  const int least_rounds = has_hidden_modes ? 2 : 1;
  constexpr int most_rounds = 12; // enough where each gains one digit only
  constexpr double enough =
      1e-5; // rounding leaves few digits to gain, and a rough solve gains them
  constexpr double progress = 0.25; // the least fall, of a residual or a correction, that counts
  double error = infinity;
  double factor = 1;
  if (has_hidden_modes && !work_.last_correction.is_allocated()) {
    work_.last_correction =
        allocate<double>(space_, "anisoflux::solve::correction", work_.x.size());
    fill(space_, work_.last_correction, 0);
  }
  for (int round = 1; round <= most_rounds; ++round) {
    evaluate();
    const bool solved = correct(has_hidden_modes ? 0 : enough, report).residual < progress;
    if (has_hidden_modes && solved) {
      if (round > least_rounds) {
        factor = aitken_factor(space_, *ranks_, work_.correction, work_.last_correction, factor);
        combine(space_, 1, work_.x, factor - 1, work_.correction, work_.x);
      }
      copy(space_, work_.correction, work_.last_correction);
    }
    const Interval x = range_over_ranks(space_, *ranks_,
                                        assembler_.structure().renumbering.working_fields().values);
    const double step = range_over_ranks(space_, *ranks_, work_.correction).magnitude() *
                        std::max(1.0, std::fabs(factor));
    const double last = error;
    error = !solved     ? infinity
            : step == 0 ? 0
                        : step / std::max(x.high - x.low, x.magnitude() / notable_offset);
    if (round >= least_rounds && (error <= 100 * options_.tolerance ||
                                  (round > least_rounds + 1 && !(error < 2 * progress * last)))) {
      break;
    }
  }
  return error;
}

LinearOutcome LinearStage::solve_and_refine(Report& report, bool polish) {
  const Assembler::Structure& structure = assembler_.structure();
  const Array<const double> rhs = structure.discretization->rhs();
  const Audit audit = assembler_.audit();
  const bool is_step = audit.has(flag::time_step);
  const double allowed = FluxErrors::allowed(options_.tolerance);
  // A good conductor inside a poor one can be at any level without raising the residual.
  const bool has_hidden_modes =
      audit.contrast * std::max(options_.tolerance, LinearOptions{}.tolerance) > 1;
  constexpr int most_corrections =
      2; // each regains the digits of a solve; a third finds only rounding

  for (int round = 0;; ++round) {
    LinearOutcome outcome = solve_until(rhs, work_.x, 0, report);
    report.iterations += outcome.report.iterations;
    const bool refines = outcome.converged ? has_hidden_modes : outcome.at_rounding_level;
    const double error_in_u = refines ? refine(has_hidden_modes, report) : 0;
    if (refines) {
      outcome.converged = outcome.converged || error_in_u <= allowed;
      outcome.report.residual = solve_until(rhs, work_.x, infinity, report).report.residual;
    }
    if (polish && outcome.converged && !refines && round == 0) {
      constexpr double enough = 1e-3;
      evaluate();
      correct(enough, report);
    }
    evaluate();
    structure.renumbering.carry_back(audit.terms);
    assembler_.fixed_supply().balance(audit, fields(), report);
    flux_errors_ = audit.balance(fields(), report);
    flux_errors_.in_values = error_in_u;
    flux_errors_.is_refined = refines;
    // In a time step each cell keeps its own imbalance, and the steps add them up.
    const double error =
        std::max(flux_errors_.of_boundary_fluxes(), is_step ? flux_errors_.by_cell : 0);
    if (refines || !outcome.converged || error <= allowed || round == most_corrections) {
      return outcome;
    }
    // Every step of a run may need a correction, so it aims only for a hundredth of the limit. An
    // error near 1 has swamped the fluxes that measure it, and may be of any size.
    correct(is_step ? allowed / 100 * (1 - error) / error : 0, report);
  }
}

} // namespace anisoflux::detail
