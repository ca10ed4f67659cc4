#include "solve/nonlinear/iteration.hpp"

#include "solve/nonlinear/enthalpy.hpp"
#include "solve/vectors.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <utility>

namespace anisoflux::detail {
namespace {

constexpr const char* iteration_label = "anisoflux::solve::iterate";

/// A latent heat may hide in a narrow peak, where a diffusion has no such habit.
constexpr int diffusion_scan = 1 << 10;
constexpr int storage_scan = 1 << 15;

/// `stand_in` takes the place of the values that are not finite, as in cells left out.
void copy_finite(const ExecutionSpace& space, const Array<const double>& from, double stand_in,
                 const Array<double>& to) {
  for_each(
      space, iteration_label, to.extent_int(0),
      KOKKOS_LAMBDA(Index i) { to(i) = is_finite(from(i)) ? from(i) : stand_in; });
}

/// The greatest distance from the iterate to a solution, or from its samples to where they should
/// be.
double distance_to(const ExecutionSpace& space, Ranks& ranks, const Iterate& iterate,
                   const Array<const double>& solution) {
  const double greatest = reduce<Kokkos::Max<double>>(
      space, iteration_label, solution.extent_int(0), KOKKOS_LAMBDA(Index cell, double& most) {
        const double u = solution(cell);
        if (is_finite(u)) {
          most = max(most, max(math::fabs(u - iterate.values(cell)),
                               math::fabs(clamp_to(iterate.bounds, u) - iterate.sampled(cell))));
        }
      });
  return ranks.fold(Ranks::Fold::max, std::max(greatest, 0.0));
}

Interval widened(const Interval& interval, double margin) {
  return {interval.low - margin, interval.high + margin};
}

Interval clipped(const Interval& interval, const Interval& bounds) {
  return {clamp_to(bounds, interval.low), clamp_to(bounds, interval.high)};
}

/// Whether the step from `values` to `next` turns back on the one from `before`.
bool turns_back(const ExecutionSpace& space, Ranks& ranks, const Array<const double>& before,
                const Array<const double>& values, const Array<const double>& next) {
  const Ownership owns = ranks.ownership();
  auto products = sums<3>(
      space, iteration_label, values.extent_int(0), KOKKOS_LAMBDA(Index cell, double* totals) {
        const double last = owns(cell) ? values(cell) - before(cell) : 0;
        const double coming = owns(cell) ? next(cell) - values(cell) : 0;
        totals[0] += last * coming;
        totals[1] += last * last;
        totals[2] += coming * coming;
      });
  sum_over_ranks(ranks, products);
  return products[0] < -0.5 * std::sqrt(products[1]) * std::sqrt(products[2]);
}

/// Watches the steps, and says how to take the next one.
class Pace {
public:
  /// `length` is that of the coming step, relative to the range of u.
  void observe(double length, bool is_newton, bool reverses) {
    stalls_ = length < least_ ? 0 : stalls_ + 1;
    least_ = std::min(least_, length);
    constexpr double fast = 0.3;
    constexpr double near = 0.05;
    // Newton's method is best left alone while it converges fast, or while a front travels.
    slow_steps_ = length > fast * last_ && (length < near || !is_newton) ? slow_steps_ + 1 : 0;
    if (accelerates_ && (length > 2 * last_ || (stalls_ + 1) % (3 * Anderson::depth) == 0)) {
      // Kinks mislead Anderson's method, so each failure gives the plain steps longer.
      accelerates_ = false;
      wait_ = std::min(4 * wait_, 1000);
      slow_steps_ = 0;
    }
    accelerates_ = accelerates_ || slow_steps_ >= (is_newton ? wait_ : 1);
    constexpr double least_damping = 1.0 / 32;
    damping_ = reverses && length > 0.8 * last_ && !accelerates_
                   ? std::max(damping_ / 2, least_damping)
                   : std::min(1.0, 1.25 * damping_);
    last_ = length;
  }

  bool accelerates() const { return accelerates_; }
  double damping() const { return damping_; }
  /// The steps since the shortest.
  int stalls() const { return stalls_; }

private:
  double last_ = infinity;
  double least_ = infinity;
  double damping_ = 1;
  int stalls_ = 0;
  int slow_steps_ = 0;
  int wait_ = 3;
  bool accelerates_ = false;
};

} // namespace

NonlinearIteration::NonlinearIteration(const ExecutionSpace& space, Decomposition& ranks,
                                       LinearStage& stage, const Options& options)
    : space_(space), ranks_(&ranks), stage_(&stage), options_(options.picard),
      convection_(options.scheme.convection), diffusion_(&Problem::diffusion, diffusion_scan),
      storage_(&Problem::storage, storage_scan), anderson_(space, ranks) {
  const Mesh& mesh = stage.assembler().mesh();
  for (Array<double>* array :
       {&iterate_.values, &iterate_.sampled, &last_valid_, &next_, &steps_, &trials_}) {
    *array = allocate<double>(space, iteration_label, mesh.cell_count());
  }
  iterate_.on_faces = allocate<double>(space, iteration_label, mesh.boundary_faces().extent(0));
  if (options_.probe) {
    sinks_.emplace(space, mesh.cell_count());
  }
  forget();
}

void NonlinearIteration::forget() {
  diffusion_ = {&Problem::diffusion, diffusion_scan};
  storage_ = {&Problem::storage, storage_scan};
  if (options_.probe) {
    const Assembler& assembler = stage_->assembler();
    surfaces_.emplace(space_, *ranks_, assembler.mesh(), assembler.audit().parts);
  }
  doubts_.clear();
  with_sinks_.reset();
}

TwoPoint NonlinearIteration::model() const {
  const Assembler& assembler = stage_->assembler();
  return {assembler.mesh(), assembler.audit().terms, assembler.plan().points};
}

const ControlVolumes* NonlinearIteration::merged_volumes() const {
  const Plan* const plan = stage_->assembler().last_plan();
  return plan != nullptr && plan->merged ? &*plan->merged : nullptr;
}

void NonlinearIteration::update(const Task& task) {
  // The scheme must not be chosen from a diffusion that it will not be given.
  is_probing_ = has_means_;
  try {
    ranks_->agree([&] {
      task.probe.refresh(iterate_.sampled);
      if (&data_of(task.problem.mesh) != &data_of(stage_->assembler().mesh())) {
        throw InputError("the update of a Picard iteration must not change the mesh");
      }
    });
  } catch (...) {
    is_probing_ = false;
    throw;
  }
  is_probing_ = false;
}

void NonlinearIteration::measure_range(const Task& task) {
  iterate_.range = hull(finite_range(space_, *ranks_, iterate_.sampled),
                        finite_range(space_, *ranks_, iterate_.on_faces));
  iterate_.range = task.time.rate == 0 ? iterate_.range
                                       : hull(iterate_.range, clipped(task.history, task.start));
}

void NonlinearIteration::cover_laws(const Task& task, bool is_first) {
  Interval wanted = iterate_.range;
  const bool is_constant = wanted.high - wanted.low < iterate_.scale();
  if (is_constant) {
    wanted.high += 1e-3 * iterate_.scale();
  }
  for (Law* law : laws_of(task)) {
    if (is_first) {
      law->review(task.probe);
    }
    if (law->cover(task.probe, wanted, iterate_.bounds) || is_constant) {
      continue;
    }
    const std::string fault = message("the ", law == &storage_ ? "storage" : "diffusion",
                                      " is not valid for every u from ", wanted.low, " to ",
                                      wanted.high, " in every cell");
    if (!is_first) {
      throw InputError(fault);
    }
    law->give_up();
    doubts_.push_back(fault + ", so it is only sampled at the cell values, which can miss a peak "
                              "or a front");
  }
}

std::vector<Law*> NonlinearIteration::laws_of(const Task& task) {
  if (!options_.probe) {
    return {};
  }
  return task.time.rate == 0 ? std::vector{&diffusion_} : std::vector{&diffusion_, &storage_};
}

void NonlinearIteration::plan_once(const Problem& problem) {
  // The plan tells which cells are merged, and the smoothing must keep their tensors equal.
  if (stage_->assembler().last_plan() == nullptr) {
    try {
      stage_->assembler().make_plan_for(problem);
    } catch (const InputError&) {
      // Smoothing may yet mend a diffusion that vanishes. If not, the assembly refuses it.
      return;
    }
  }
}

Problem NonlinearIteration::linearise(const Task& task, bool is_first) {
  const Problem& problem = task.problem;
  if (!options_.probe || is_first) {
    update(task);
  }
  if (!options_.probe) {
    return problem;
  }
  if (is_first) {
    surfaces_->read_values(problem, iterate_, true);
    sinks_->restart();
    plan_once(problem);
  }
  const Interval guess = is_first ? finite_range(space_, *ranks_, iterate_.sampled) : Interval{};
  const bool is_blind = is_first && guess.magnitude() == 0;
  measure_range(task);
  cover_laws(task, is_first);
  has_sinks_ = ranks_->any(!problem.source.is_uniform() || !problem.reaction.is_uniform() ||
                           problem.mesh.cell_count() == 1);
  if (has_sinks_) {
    sinks_->sample_zero(task.probe);
    sinks_->sample_beside(task.probe, iterate_, -1, is_blind);
  }
  const bool has_neighbour = sinks_->sample_beside(task.probe, iterate_, 1, is_blind) ||
                             (is_blind && sinks_->sample_beside(task.probe, iterate_, 1, false));
  if (has_neighbour) {
    surfaces_->note(problem, iterate_);
  }
  has_means_ = diffusion_.table().exists();
  update(task);

  if (has_neighbour) {
    surfaces_->discover(problem, iterate_);
  }
  for (Law* law : laws_of(task)) {
    if (law->follow(task.probe, iterate_.sampled)) {
      update(task);
    }
  }
  if (surfaces_->any()) {
    if (!surfaces_->linearise(task.probe, iterate_, is_blind)) {
      throw InputError("a condition that depends on u is not valid for the values on its faces");
    }
    update(task);
  }

  Problem linear = problem;
  surfaces_->replace(linear);
  has_means_ = diffusion_.table().exists();
  // A constant guess may be dry, and a front would have to cross the mesh from it, cell by cell.
  is_rough_ = has_means_ && is_first && task.time.rate == 0 && guess.low == guess.high &&
              iterate_.range.low < iterate_.range.high;
  if (has_means_) {
    if (!kirchhoff_) {
      kirchhoff_.emplace(space_, *ranks_, problem.mesh);
    }
    Assembler& assembler = stage_->assembler();
    linear.diffusion = kirchhoff_->smooth(problem, diffusion_.table(), iterate_,
                                          assembler.audit().terms, merged_volumes(), is_rough_);
  }
  return linear;
}

Flags NonlinearIteration::amend(const Task& task, const Problem& linear) {
  if (!options_.probe) {
    return 0;
  }
  const Audit audit = stage_->assembler().audit();
  const Array<const double> vanishing =
      has_sinks_ ? sinks_->vanishing_sources(linear, iterate_) : Array<const double>();
  // The bounds only widen, so that they cannot set the iterate swinging.
  seen_bounds_ =
      hull(seen_bounds_, bounds_of_data(audit, linear, task.time, task.start, vanishing));
  iterate_.bounds = seen_bounds_;
  Flags flags = has_sinks_ ? sinks_->amend(linear, iterate_, audit) : 0;
  if (task.time.rate != 0 && storage_.table().exists()) {
    flags |= step_enthalpy(space_, model(), linear, task.time, storage_.table(), iterate_);
  }
  if (has_means_ && !is_rough_) {
    kirchhoff_->amend(model(), iterate_, convection_);
  }
  return flags;
}

void NonlinearIteration::solve_linearised(const Task& task, bool is_first, bool is_close) {
  if (const ControlVolumes* const merged = merged_volumes()) {
    level_volumes(space_, *merged, iterate_.values);
    ranks_->share_cells(iterate_.values);
  }
  clamp_values(space_, iterate_.values, iterate_.bounds, iterate_.sampled);
  if (!is_first && options_.probe && stage_->assembler().last_plan() != nullptr) {
    if (has_means_) {
      kirchhoff_->find_face_values(model(), iterate_);
    } else {
      find_face_values(space_, task.problem.mesh, model(), iterate_);
    }
    clamp_values(space_, iterate_.on_faces, hull(limits_, iterate_.range), iterate_.on_faces);
  }
  const Problem linear = linearise(task, is_first);
  stage_->assemble(linear, task.time, task.report, [&] { return amend(task, linear); });
  stage_->solve(task.report, is_close);
  with_sinks_ = has_sinks_ && task.time.rate == 0 ? std::optional(linear) : std::nullopt;
}

void NonlinearIteration::find_next(const Task& task) {
  copy(space_, iterate_.values, next_);
  approach(space_, stage_->fields().values, 1, next_);
  if (!options_.probe) {
    return;
  }
  const bool has_tangents = has_means_ && !is_rough_;
  if (has_tangents) {
    kirchhoff_->correct(model(), iterate_, next_, task.report);
  }
  combine(space_, 1, next_, -1, iterate_.values, steps_);

  // A tangent that is nearly flat sends u much too far.
  constexpr double most_growth = 10;
  const double size = iterate_.range.magnitude();
  limits_ = widened(iterate_.range, most_growth * (size > 0 ? size : 1));
  // The tables follow the step out by stages, since what they find may cut it short.
  Interval covered = iterate_.range;
  double stride = 2 * (covered.high > covered.low ? iterate_.scale() : 1e-2 * iterate_.scale());
  constexpr int most_stages = 24;
  for (int stage = 1;; ++stage) {
    const LawTable none{};
    const LawTable storage = storage_.table();
    const LawTable diffusion = diffusion_.table();
    NaturalStep step{model(), iterate_, task.time.rate != 0 ? storage : none, task.time.rate,
                     has_tangents ? diffusion : none};
    step.iterate.bounds = hull(iterate_.bounds, iterate_.range);
    if (has_tangents) {
      step.smoothed_means = kirchhoff_->smoothed_means();
      step.stiffnesses = kirchhoff_->stiffnesses();
    }
    take_natural_steps(space_, step, steps_, limits_, next_);
    const Interval wanted =
        hull(covered, clipped(finite_range(space_, *ranks_, next_), iterate_.bounds));
    const std::vector<Law*> laws = laws_of(task);
    if (stage == most_stages || std::all_of(laws.begin(), laws.end(), [&](const Law* law) {
          return law->covers(task.probe, wanted);
        })) {
      break;
    }
    const Interval trial = clipped(wanted, widened(covered, stride));
    if (std::all_of(laws.begin(), laws.end(),
                    [&](Law* law) { return law->cover(task.probe, trial, iterate_.bounds); })) {
      covered = trial;
      stride = std::max(stride, 2 * (covered.high - covered.low));
    } else {
      stride = std::max(covered.low - trial.low, trial.high - covered.high) / 4;
      limits_ = clipped(limits_, widened(covered, stride));
    }
  }
  ranks_->share_cells(next_);
  copy_finite(space_, next_, finite_range(space_, *ranks_, next_).low, next_);
  if (has_sinks_) {
    sinks_->guard(iterate_, next_);
  }
}

void NonlinearIteration::solve(const Problem& problem, const TimeTerm& time, const Refresh& refresh,
                               const Interval& start, Report& report) {
  const Probe probe{space_, *ranks_, problem, refresh, trials_, is_probing_};
  const Array<const double> solution = stage_->fields().values;
  const Array<const double> guess = time.rate != 0 ? time.earlier : solution;
  const Interval of_guess = finite_range(space_, *ranks_, guess);
  const Task task{problem,
                  time,
                  probe,
                  start,
                  time.rate != 0 ? hull(of_guess, finite_range(space_, *ranks_, time.earliest))
                                 : Interval{},
                  report};
  copy_finite(space_, guess, is_finite(of_guess.low) ? of_guess.low : 0, iterate_.values);
  copy(space_, iterate_.values, last_valid_);
  limits_ = unbounded;
  // The last step may have left u a little beyond its bounds, where a coefficient is not valid.
  iterate_.bounds = start.low <= start.high ? start : unbounded;
  seen_bounds_ = {};
  anderson_.restart();

  const auto failure = [&](const std::string& reason) {
    report.converged = false;
    return ConvergenceError("the Picard iteration did not converge: " + reason, report);
  };
  Pace pace;
  double change = infinity;
  double travel = 0; // since the first iteration, whose move says more about the guess than about u
  int retreats = 0;
  // A step can be cut, so it need not be tried for long.
  const int patience = time.rate != 0 ? 60 : options_.max_iterations;
  int iteration = 0;
  while (iteration < options_.max_iterations && pace.stalls() < patience) {
    ++report.picard_iterations;
    const std::size_t warnings = report.warnings.size();
    const bool is_first = ++iteration == 1;
    const auto retreat = [&](const Error& error) {
      constexpr int most_retreats = 12;
      if (++retreats > most_retreats || iteration == options_.max_iterations) {
        throw failure(error.what());
      }
      report.warnings.resize(warnings);
      approach(space_, last_valid_, 0.75, iterate_.values);
      anderson_.restart();
    };
    try {
      constexpr double close = 1e-3;
      solve_linearised(task, is_first, change < close);
    } catch (const InputError& error) {
      if (is_first || ranks_->any(&data_of(problem.mesh) != &data_of(stage_->assembler().mesh()))) {
        throw;
      }
      retreat(error);
      continue;
    } catch (const ConvergenceError& error) {
      if (is_first) {
        throw;
      }
      retreat(error);
      continue;
    }
    retreats = std::max(retreats - 1, 0);

    // An offset in u must not loosen the test, short of asking for less than rounding.
    const double distance = distance_to(space_, *ranks_, iterate_, solution);
    travel += is_first ? 0 : distance;
    const double size = std::max(-report.min, report.max);
    const double scale = std::min(size, std::max(report.max - report.min, travel));
    change = distance <= 64 * epsilon * size ? 0 : distance / scale;
    if (change <= options_.tolerance && !is_rough_ &&
        !(is_first && surfaces_ && surfaces_->any()) &&
        (!has_sinks_ || sinks_->have_settled(iterate_, solution, *ranks_))) {
      return;
    }

    find_next(task);
    combine(space_, 1, next_, -1, iterate_.values, steps_);
    pace.observe(finite_range(space_, *ranks_, steps_).magnitude() /
                     (options_.probe ? iterate_.scale() : scale),
                 has_means_ || (time.rate != 0 && storage_.table().exists()) || has_sinks_,
                 turns_back(space_, *ranks_, last_valid_, iterate_.values, next_));
    copy(space_, iterate_.values, last_valid_);
    if (!pace.accelerates()) {
      anderson_.restart();
    }
    anderson_.advance(next_, options_.relaxation * pace.damping(), iterate_.values);
  }
  throw failure(message("after ", iteration, " iterations u still changes by ", change,
                        " of its range, above the tolerance ", options_.tolerance,
                        "; try relaxation, a better first guess or shorter steps"));
}

void NonlinearIteration::freeze_sinks() {
  if (const auto linear = std::exchange(with_sinks_, std::nullopt)) {
    Report report;
    stage_->assemble(*linear, {}, report);
  }
}

bool NonlinearIteration::finish(Report& report) {
  report.warnings.insert(report.warnings.end(), doubts_.begin(), doubts_.end());
  constexpr double notable = 1e-3;
  for (const Law* law : {&diffusion_, &storage_}) {
    if (law->uncertainty() > notable) {
      report.warnings.push_back(
          message("the ", law == &storage_ ? "storage" : "diffusion",
                  " changes too abruptly with u, in too many ways, to be integrated accurately"));
    }
  }
  if (has_means_) {
    const Fields& fields = stage_->fields();
    kirchhoff_->restore(model(), fields.fluxes);
    ranks_->share(fields.values, fields.gradients, fields.fluxes);
  }
  return has_means_;
}

} // namespace anisoflux::detail
