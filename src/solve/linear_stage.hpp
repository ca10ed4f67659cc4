#pragma once

#include "problem/read_terms.hpp"
#include "problem/wells.hpp"
#include "solve/audit.hpp"
#include "solve/floating_pieces.hpp"
#include "solve/plan.hpp"
#include "solve/renumbering.hpp"

#include <anisoflux/solver.hpp>

namespace anisoflux::detail {

/// Solves one linear problem after another on one mesh, redoing only what each one changes.
class LinearStage {
public:
  LinearStage(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh, Options options,
              const AssemblyTuning& tuning);

  const Mesh& mesh() const { return mesh_; }
  /// On the caller's mesh. The values start as zero.
  const Fields& fields() const { return fields_; }
  /// Makes the next solve start from `fields().values`, which the caller has changed.
  void restart() { has_guess_ = false; }

  /// These add their counts, times and warnings to the report, and set the rest of it.
  void assemble(const Problem& problem, const TimeTerm& time, Report& report);
  /// After assemble. Throws ConvergenceError.
  void solve(Report& report);
  /// After solve. `earlier` holds the values at the start of a time step, if this is one.
  void add_doubts(const Array<const double>& earlier, Report& report) const;

  /// After assemble: where the values live.
  Table<const double> points() const;
  LinearSystem system() const;
  Sensitivity sensitivity(const Field& weights);

private:
  /// What depends on the scheme, the cells left out and the kinds of condition.
  struct Structure {
    Plan plan;
    FloatingPieces pieces;
    Renumbering renumbering;
    Wells wells{};
    std::optional<Discretization> discretization{};
    std::unique_ptr<LinearEngine> engine{};
    double locking_anisotropy = 0;
    Array<double> x{};
    Array<double> defect{};
    Array<double> correction{};
  };
  enum class Staleness { none, values, pattern };

  Audit audit() const { return {space_, *ranks_, mesh_, reader_.terms()}; }
  void read(const Problem& problem, const TimeTerm& time);
  void rebuild_structure(Report& report);
  MatrixHints hints() const;
  void update_preconditioner(Report& report);
  void evaluate(Report& report);
  LinearOutcome correct(Report& report);
  double flux_error() const;
  double error_to_correct() const;
  double flux_error_allowed() const;
  void warn_of_locking(Report& report) const;
  void warn_of_loose_inlet(Report& report) const;
  void warn_of_overshoot(const Array<const double>& earlier, Report& report) const;

  ExecutionSpace space_;
  Decomposition* ranks_;
  Mesh mesh_;
  Options options_;
  AssemblyTuning tuning_;
  TermReader reader_;
  Fields fields_;
  std::unique_ptr<Structure> structure_;
  Scheme last_scheme_ = Scheme::automatic;

  /// Of the present problem, over all ranks.
  Flags flags_ = 0;
  /// Changes that the matrix has yet to follow. They outlast an exception.
  Flags pending_ = flag::new_structure;
  Staleness preconditioner_ = Staleness::pattern;
  bool symmetric_ = true;
  bool steady_ = true;
  bool has_guess_ = false;
  double data_imbalance_ = 0;
  FluxErrors flux_errors_;
};

inline constexpr const char* no_system_yet =
    "there is no system yet: assemble or solve a problem first";

/// The text of a ConvergenceError.
std::string non_convergence(const LinearOutcome& outcome, const LinearOptions& options);

} // namespace anisoflux::detail
