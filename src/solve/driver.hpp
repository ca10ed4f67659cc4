#pragma once

#include "solve/ledger.hpp"
#include "solve/linear_stage.hpp"
#include "solve/probes.hpp"
#include "solve/time_levels.hpp"

namespace anisoflux::detail {

/// A lower limit on the Picard iterations asks for a quick failure, and not for shorter steps.
inline constexpr int ample_iterations = 50;

/// Adds the counts and the times of one report to another's.
void add_work(const Report& from, Report& to);

class Limiter;
class NonlinearIteration;

/// Implements Solver: time steps and Picard iterations round a LinearStage.
class Driver {
public:
  Driver(const ExecutionSpace& space, Options options,
         std::shared_ptr<Decomposition> ranks = std::make_shared<Decomposition>(),
         const AssemblyTuning& tuning = {});

  /// Sets the coefficients for the given cell values; empty for a linear problem.
  using Refresh = std::function<void(const Array<const double>& values)>;

  void start(const Mesh& mesh, const Field& values);
  const Solution& solve(const Problem& problem, const Refresh& refresh);
  const Solution& step(const Problem& problem, double dt, const Refresh& refresh);
  const Solution& march(const Problem& problem, const Schedule& schedule,
                        const std::function<void(const Step&)>& prepare,
                        const Solver::Observe& observe, const Refresh& refresh);
  std::vector<double> probe(const std::vector<std::vector<double>>& points);
  SchemeChoice choose_scheme(const Problem& problem);
  void assemble(const Problem& problem);
  LinearSystem system() const;
  Sensitivity sensitivity(const Field& weights);
  EffectiveTensor upscale(const Problem& given);

  /// Makes one of the calls above so that it fails on all ranks or on none.
  void agree(const std::function<void()>& call) { ranks_->agree(call); }
  const Solution& solution() const { return solution_; }

private:
  /// What lasts as long as the mesh stays the same.
  struct Run {
    LinearStage stage;
    bool has_values = false;
    bool has_steady_solution = false;
    Ledger ledger{};
    Probes probes{};
    /// The scheme's points and tensors, while the gradients belong to the values.
    Points points = Points::centroids;
    Tensors tensors{};
    TimeLevels levels{};
    /// Each is made when it is first needed.
    std::shared_ptr<NonlinearIteration> iteration{};
    std::shared_ptr<Limiter> limiter{};
    /// What the data has allowed u since the first step, and whether it has had to be held to that.
    Interval data_range{};
    bool has_limited = false;
    /// Whether BDF2 has driven the last step out of bounds, which backward Euler would not.
    bool overshoots = false;
    /// Of the last time step.
    double error_estimate = 0;
  };

  Run& run_on(const Mesh& mesh);
  /// Throws InputError unless it has values to step from.
  Run& started_run(const Mesh& mesh);
  /// The error of the step just solved, relative to the `allowed` share of `range`, which it widens
  /// to all that u has been.
  TimeLevels::LocalError step_error(Run& run, const Problem& problem, double dt, double weight,
                                    double allowed, Interval& range);
  /// Decides whether a step that has been solved may stand.
  using Judge = std::function<bool()>;
  /// One step, whole or not at all: if it throws or the judge refuses it, u is as before.
  bool try_step(Run& run, const Problem& problem, double dt, const Refresh& refresh,
                const Judge& judge = {});
  /// One step, by backward Euler if BDF2 overshoots, and in halves if its iteration fails.
  void step_somehow(Run& run, const Problem& problem, double dt, const Refresh& refresh,
                    int cuts_left);
  /// Forgets the steps so far.
  static void begin_anew(Run& run);
  /// The range of the data up to a step that starts from values in the range `earlier`.
  Interval data_before(const Run& run, const Interval& earlier) const;
  /// Limits the solution, if the options ask for that. Returns whether it is within its bounds.
  bool keep_bounds(Run& run, const Problem& problem, const TimeTerm& time, const Refresh& refresh);
  void iterate(Run& run, const Problem& problem, const TimeTerm& time, const Refresh& refresh);
  void solve_once(Run& run, const Problem& problem, const TimeTerm& time, const Refresh& refresh);
  /// After raise_order. Returns what went wrong, or "".
  std::string try_high_order(Run& run, const Problem& problem, const TimeTerm& time,
                             const Refresh& refresh);
  /// Solves again with a better scheme if the error calls for it, or else warns.
  void solve_accurately(Run& run, const Problem& problem, const TimeTerm& time,
                        const Refresh& refresh);
  const Solution& advance(Run& run, const Problem& problem, const TimeTerm& time,
                          const Refresh& refresh);

  ExecutionSpace space_;
  Options options_;
  std::shared_ptr<Decomposition> ranks_;
  AssemblyTuning tuning_;
  std::unique_ptr<Run> run_;
  Solution solution_;
};

/// Implements choose_scheme.
SchemeChoice choose_scheme_on(const ExecutionSpace& space, Decomposition& ranks,
                              const Problem& problem, const SchemeOptions& options);

} // namespace anisoflux::detail
