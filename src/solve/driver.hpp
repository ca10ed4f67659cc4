#pragma once

#include "solve/ledger.hpp"
#include "solve/linear_stage.hpp"
#include "solve/probes.hpp"
#include "solve/time_levels.hpp"

namespace anisoflux::detail {

/// A lower limit on the Picard iterations asks for a quick failure, and not for shorter steps.
inline constexpr int ample_iterations = 50;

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
    Array<double> iterate{};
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
