#include "solve/driver.hpp"

#include "diagnostics/flow_warnings.hpp"
#include "diagnostics/warnings.hpp"
#include "solve/nonlinear/iteration.hpp"
#include "solve/vectors.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <utility>

namespace anisoflux::detail {

Driver::Driver(const ExecutionSpace& space, Options options, std::shared_ptr<Decomposition> ranks,
               const AssemblyTuning& tuning)
    : space_(space), options_(std::move(options)), ranks_(std::move(ranks)), tuning_(tuning) {
  const PicardOptions& picard = options_.picard;
  if (!(picard.tolerance > 0 && picard.max_iterations > 0 && picard.relaxation > 0 &&
        picard.relaxation <= 1)) {
    throw InputError(message("the Picard options need a positive tolerance and max_iterations, and "
                             "a relaxation in (0, 1]; they are ",
                             picard.tolerance, ", ", picard.max_iterations, " and ",
                             picard.relaxation));
  }
}

Driver::Run& Driver::run_on(const Mesh& mesh) {
  ranks_->require_own(mesh);
  if (ranks_->any(!run_ || &data_of(run_->stage.assembler().mesh()) != &data_of(mesh))) {
    solution_ = {};
    run_.reset();
    run_ = std::make_unique<Run>(Run{LinearStage(space_, *ranks_, mesh, options_, tuning_)});
  }
  run_->has_steady_solution = false;
  return *run_;
}

void Driver::begin_anew(Run& run) {
  run.levels.clear();
  run.data_range = {};
  run.has_limited = false;
  run.error_estimate = 0;
  if (run.iteration) {
    run.iteration->forget();
  }
}

void Driver::start(const Mesh& mesh, const Field& values) {
  Run& run = run_on(mesh);
  ranks_->agree([&] {
    assign(space_, field_values(values, "the initial value", mesh.cell_count(), "cell"),
           run.stage.fields().values);
  });
  run.stage.restart();
  run.stage.assembler().forget_steps();
  run.tensors = {};
  run.has_values = true;
  begin_anew(run);
}

void Driver::iterate(Run& run, const Problem& problem, const TimeTerm& time,
                     const Refresh& refresh) {
  if (!run.iteration) {
    run.iteration = std::make_shared<NonlinearIteration>(space_, *ranks_, run.stage, options_);
  }
  const Interval start =
      time.rate == 0 ? Interval{} : data_before(run, finite_range(space_, *ranks_, time.earlier));
  run.iteration->solve(problem, time, refresh, start, solution_.report);
}

void Driver::solve_once(Run& run, const Problem& problem, const TimeTerm& time,
                        const Refresh& refresh) {
  if (refresh) {
    iterate(run, problem, time, refresh);
  } else {
    run.stage.assemble(problem, time, solution_.report);
    run.stage.solve(solution_.report);
  }
}

const Solution& Driver::advance(Run& run, const Problem& problem, const TimeTerm& time,
                                const Refresh& refresh) {
  const Fields& fields = run.stage.fields();
  solution_ = {fields.values, fields.gradients, fields.fluxes, {}};
  run.tensors = {};
  solve_accurately(run, problem, time, refresh);
  if (refresh && run.iteration->finish(solution_.report)) {
    run.stage.rebalance(solution_.report);
  }
  const bool is_within_bounds = keep_bounds(run, problem, time, refresh);
  const Assembler& assembler = run.stage.assembler();
  const Assembler::Structure& structure = assembler.structure();
  const Audit audit = assembler.audit();
  solution_.points = points_of(problem.mesh, assembler.plan().points);
  if (const std::string pores = structure.null_space.describe_pores(); !pores.empty()) {
    solution_.report.warnings.push_back(pores);
  }
  add_warnings(audit, problem, options_,
               {structure.discretization->is_monotone(),
                structure.null_space.centres_the_solution(), structure.has_sealed_conductor,
                assembler.data_imbalance(), run.stage.flux_errors(), run.levels.earlier(),
                is_within_bounds},
               solution_.report);
  add_flow_warnings(audit, problem, fields.values, structure.wells.drawing_cells(),
                    solution_.report);
  run.points = assembler.plan().points;
  run.tensors = audit.terms.tensors;
  run.has_values = true;
  return solution_;
}

const Solution& Driver::solve(const Problem& problem, const Refresh& refresh) {
  Run& run = run_on(problem.mesh);
  begin_anew(run);
  advance(run, problem, {}, refresh);
  run.has_steady_solution = true;
  return solution_;
}

std::vector<double> Driver::probe(const std::vector<std::vector<double>>& points) {
  if (!run_ || !run_->has_values) {
    throw InputError("there are no values to probe: start, solve or step first");
  }
  return run_->probes.read(space_, *ranks_, run_->stage.assembler().mesh(),
                           {run_->stage.fields(), run_->points, run_->tensors}, points);
}

SchemeChoice Driver::choose_scheme(const Problem& problem) {
  // An update may ask with trial values, which must not unsettle the plan.
  if (run_ && run_->iteration && run_->iteration->is_probing()) {
    const Assembler& assembler = run_->stage.assembler();
    return assembler.last_plan() != nullptr
               ? choice_of(space_, *assembler.last_plan(), assembler.mesh())
               : choose_scheme_on(space_, *ranks_, problem, options_.scheme);
  }
  return choice_of(space_, run_on(problem.mesh).stage.assembler().make_plan_for(problem),
                   problem.mesh);
}

void Driver::assemble(const Problem& problem) {
  Report report;
  run_on(problem.mesh).stage.assemble(problem, {}, report);
}

LinearSystem Driver::system() const {
  if (!run_) {
    throw InputError(no_system_yet);
  }
  return run_->stage.assembler().system();
}

Sensitivity Driver::sensitivity(const Field& weights) {
  if (!run_ || !run_->has_steady_solution) {
    throw InputError("a sensitivity must follow a steady solve that converged");
  }
  if (run_->iteration) {
    run_->iteration->freeze_sinks();
  }
  return run_->stage.sensitivity(weights);
}

SchemeChoice choose_scheme_on(const ExecutionSpace& space, Decomposition& ranks,
                              const Problem& problem, const SchemeOptions& options) {
  ranks.require_own(problem.mesh);
  TermReader reader(space, problem.mesh);
  ranks.agree([&] { reader.read_diffusion(ranks, problem, nullptr); });
  return choice_of(space, make_plan(space, ranks, problem.mesh, reader.terms(), options),
                   problem.mesh);
}

} // namespace anisoflux::detail
