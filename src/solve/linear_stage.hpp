#pragma once

#include "diagnostics/mean_flux.hpp"
#include "solve/assembler.hpp"

namespace anisoflux::detail {

/// Solves one linear problem after another on one mesh. It keeps the preconditioner for as long as
/// the matrix allows, and starts from the last solution.
class LinearStage {
public:
  LinearStage(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh, const Options& options,
              const AssemblyTuning& tuning)
      : space_(space), ranks_(&ranks), options_(options.solver),
        assembler_(space, ranks, std::move(mesh), options.scheme, tuning) {}

  Assembler& assembler() { return assembler_; }
  const Fields& fields() const { return assembler_.fields(); }
  /// Makes the next solve start from `fields().values`, which the caller has changed.
  void restart() { has_guess_ = false; }

  /// These add their counts, times and warnings to the report, and set the rest of it.
  void assemble(const Problem& problem, const TimeTerm& time, Report& report,
                const Assembler::Amendment& amend = {});
  /// After assemble. Throws ConvergenceError. With `polish` it improves even a guess that meets
  /// the tolerance, so that an iteration can see changes that are smaller.
  void solve(Report& report, bool polish = false);

  // These come after solve.
  const FluxErrors& flux_errors() const { return flux_errors_; }
  /// Sums the fluxes anew, after the caller has corrected the fields.
  void rebalance(Report& report);
  /// The relative error of the scheme. In a run of time steps, each one must be estimated.
  double estimate_error(Report& report);
  Sensitivity sensitivity(const Field& weights);

private:
  /// What lasts as long as the pattern of the matrix.
  struct Workspace {
    std::unique_ptr<LinearEngine> engine;
    Array<double> x;
    Array<double> defect;
    Array<double> correction;
    Array<double> last_correction{};
    /// For each cell, the last shift. A time step inherits it, as it does the values.
    Array<double> shift{};
  };

  MatrixHints hints() const;
  void update_preconditioner(Report& report);

  /// Leaves the fields of the solution, and its flux errors.
  LinearOutcome solve_and_refine(Report& report, bool polish);
  /// LinearEngine::solve_until, on the report's clock.
  LinearOutcome solve_until(const Array<const double>& rhs, const Array<double>& x, double enough,
                            Report& report);
  void evaluate();
  /// After evaluate: solves for the error of x, to the relative residual `enough`, and removes it.
  LinearReport correct(double enough, Report& report);
  /// Corrects x until it settles. Returns the last correction, relative to the range of x.
  double refine(bool has_hidden_modes, Report& report);

  ExecutionSpace space_;
  Decomposition* ranks_;
  LinearOptions options_;
  Assembler assembler_;
  Workspace work_;
  /// What the preconditioner has yet to follow.
  Assembler::Change stale_ = Assembler::Change::pattern;
  bool symmetric_ = true;
  bool has_guess_ = false;
  /// Of a periodic mesh.
  std::optional<Outline> outline_;
  FluxErrors flux_errors_;
};

} // namespace anisoflux::detail
