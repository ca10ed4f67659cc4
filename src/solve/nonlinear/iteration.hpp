#pragma once

#include "solve/linear_stage.hpp"
#include "solve/nonlinear/anderson.hpp"
#include "solve/nonlinear/kirchhoff.hpp"
#include "solve/nonlinear/law.hpp"
#include "solve/nonlinear/sinks.hpp"
#include "solve/nonlinear/surfaces.hpp"

#include <optional>

namespace anisoflux::detail {

/// Solves problems whose coefficients depend on u, on one mesh. Each iteration solves the linear
/// problem of the present iterate, amended by what the probes have shown: the enthalpy, Kirchhoff's
/// means, and the slopes of the sinks and the conditions. That makes it Newton's method as far as
/// the probes reach. Anderson's acceleration sees to the rest.
class NonlinearIteration {
public:
  NonlinearIteration(const ExecutionSpace& space, Decomposition& ranks, LinearStage& stage,
                     const Options& options);

  /// Starts from the stage's values. `start` is the range of the data before this step, if it is
  /// one. Throws ConvergenceError.
  void solve(const Problem& problem, const TimeTerm& time, const Refresh& refresh,
             const Interval& start, Report& report);
  /// After the last solve of a step: completes the fluxes, and returns whether that changed them.
  bool finish(Report& report);
  /// After a steady solve: takes the slopes of the sinks out of the stage's matrix.
  void freeze_sinks();
  /// Forgets what has been learnt about the coefficients.
  void forget();

  /// Whether the caller's update is running with values that the stage is not to see.
  bool is_probing() const { return is_probing_; }
  /// After solve: the bounds that its data sets.
  const Interval& bounds() const { return iterate_.bounds; }
  /// The storage as a function of u; empty if it is constant.
  LawTable storage() const { return storage_.table(); }

private:
  /// What one call of `solve` is given.
  struct Task {
    const Problem& problem;
    const TimeTerm& time;
    const Probe& probe;
    const Interval& start;
    /// The range of the values that the time derivative draws on.
    Interval history;
    Report& report;
  };

  void update(const Task& task);
  void measure_range(const Task& task);
  /// Samples the coefficients at the iterate, and solves the linear problem.
  void solve_linearised(const Task& task, bool is_first, bool is_close);
  /// Returns the linear problem. Throws InputError if the coefficients are not valid.
  Problem linearise(const Task& task, bool is_first);
  std::vector<Law*> laws_of(const Task& task);
  void plan_once(const Problem& problem);
  void cover_laws(const Task& task, bool is_first);
  Flags amend(const Task& task, const Problem& linear);
  /// Leaves in `next_` where Newton's method leads.
  void find_next(const Task& task);
  TwoPoint model() const;
  const ControlVolumes* merged_volumes() const;

  ExecutionSpace space_;
  Decomposition* ranks_;
  LinearStage* stage_;
  PicardOptions options_;
  Convection convection_;
  Iterate iterate_;
  /// Those of all the iterates so far.
  Interval seen_bounds_;
  /// How far the last step was allowed to go.
  Interval limits_;
  /// The last iterate whose coefficients were valid.
  Array<double> last_valid_;
  Array<double> next_;
  Array<double> steps_;
  Array<double> trials_;
  /// The last linear problem, if it is steady and its sinks may vary.
  std::optional<Problem> with_sinks_;
  Law diffusion_;
  Law storage_;
  std::optional<Kirchhoff> kirchhoff_;
  std::optional<Sinks> sinks_;
  std::optional<Surfaces> surfaces_;
  Anderson anderson_;
  /// Whether the present linear problem has Kirchhoff's means, and sinks that may vary.
  bool has_means_ = false;
  bool has_sinks_ = false;
  /// Whether it only serves to find a first guess.
  bool is_rough_ = false;
  bool is_probing_ = false;
  std::vector<std::string> doubts_;
};

} // namespace anisoflux::detail
