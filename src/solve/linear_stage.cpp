#include "solve/linear_stage.hpp"

#include "mesh/mesh_data.hpp"
#include "solve/export_system.hpp"
#include "solve/vectors.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

namespace anisoflux::detail {
namespace {

/// Adds the time of its scope, kernels included, to a total.
class Stopwatch {
public:
  Stopwatch(const ExecutionSpace& space, double& seconds) : space_(space), seconds_(seconds) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() {
    fence(space_, "anisoflux::solve::stopwatch");
    seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

private:
  const ExecutionSpace& space_;
  double& seconds_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace

LinearStage::LinearStage(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh,
                         Options options, const AssemblyTuning& tuning)
    : space_(space), ranks_(&ranks), mesh_(std::move(mesh)), options_(std::move(options)),
      tuning_(tuning), reader_(space, mesh_), fields_(allocate_fields(space, mesh_)) {
  for (const BoundaryPart& part : reader_.boundary_parts()) {
    if (part.tag == cut_tag && ranks.is_alone()) {
      throw InputError("the mesh is one rank's part of another: solve on it with the Solver from "
                       "mpi::make_solver");
    }
  }
  fill(space, fields_.values, 0);
}

void LinearStage::read(const Problem& problem, const TimeTerm& time) {
  const Flags unfinished = ranks_->unite(pending_);
  if (structure_) {
    structure_->pieces.release(reader_.terms());
  }
  pending_ = flag::new_structure;
  Flags local = 0;
  ranks_->agree([&] { local = reader_.read(problem, time); });
  flags_ = ranks_->unite(local);
  require_active_cells(flags_);
  if (ranks_->any(!problem.mean_gradient.empty()) && !ranks_->any(Geometry(mesh_).is_periodic())) {
    throw InputError("a mean gradient needs a periodic mesh");
  }
  if ((unfinished | (flags_ & (flag::new_values | flag::new_structure))) != 0) {
    ranks_->require_shared(reader_.terms().tensors);
  }
  pending_ = unfinished | (flags_ & (flag::new_values | flag::new_structure));
  if (pending_ == flag::new_values &&
      !still_holds(space_, *ranks_, structure_->plan, mesh_, reader_.terms().tensors)) {
    pending_ |= flag::new_structure;
  }
  steady_ = time.rate == 0;
}

void LinearStage::rebuild_structure(Report& report) {
  structure_.reset();
  const Tensors& tensors = reader_.terms().tensors;
  const Plan plan = make_plan(space_, *ranks_, mesh_, tensors, options_.scheme);
  FloatingPieces pieces(space_, *ranks_, mesh_, tensors, flags_);
  ranks_->agree([&] {
    structure_ = std::make_unique<Structure>(Structure{
        plan, std::move(pieces),
        Renumbering(space_, mesh_, control_volumes_for(space_, plan, mesh_, tensors, flags_),
                    plan.merged.has_value(), fields_)});
  });
  if (last_scheme_ != Scheme::automatic &&
      (last_scheme_ == Scheme::hybrid) != (plan.options.name == Scheme::hybrid)) {
    report.warnings.push_back(message("the new tensors changed the scheme from ",
                                      name(last_scheme_), " to ", name(plan.options.name),
                                      ", which keeps its values at other points"));
  }
  last_scheme_ = plan.options.name;
  has_guess_ = false;
}

void LinearStage::assemble(const Problem& problem, const TimeTerm& time, Report& report) {
  const Stopwatch stopwatch(space_, report.seconds.assemble);
  read(problem, time);
  if ((pending_ & flag::new_structure) != 0) {
    rebuild_structure(report);
  }
  Structure& structure = *structure_;
  const Terms& terms = reader_.terms();
  structure.wells.add(space_, *ranks_, problem, terms);
  flags_ |= when(!problem.wells.empty(), flag::forcing);
  data_imbalance_ = structure.pieces.pin(terms, flags_);

  bool new_pattern = false;
  ranks_->agree([&] {
    const Terms& working = structure.renumbering.carry_over(terms, pending_ != 0);
    if (!structure.discretization) {
      structure.discretization.emplace(space_, structure.renumbering.volumes().mesh,
                                       structure.plan.options, working, tuning_);
    }
    new_pattern = pending_ != 0 && structure.discretization->assemble_matrix(working);
    structure.discretization->assemble_rhs(working);
  });
  if (pending_ != 0) {
    const bool symmetric = ranks_->all(structure.discretization->is_symmetric());
    const bool from_scratch = ranks_->any(new_pattern) || symmetric != symmetric_;
    preconditioner_ =
        std::max(preconditioner_, from_scratch ? Staleness::pattern : Staleness::values);
    symmetric_ = symmetric;
    structure.locking_anisotropy =
        locking_anisotropy(space_, *ranks_, structure.plan, mesh_, terms.tensors, flags_);
    ++report.assemblies;
  }
  pending_ = 0;

  report.scheme = structure.plan.options.name;
  report.scheme_reason = structure.plan.reason;
  report.inactive_cells = (flags_ & flag::zero_tensor) != 0 ? audit().count_inactive() : 0;
}

MatrixHints LinearStage::hints() const {
  MatrixHints hints;
  hints.symmetry = symmetric_ ? Symmetry::symmetric : Symmetry::general;
  hints.anisotropy = typical_anisotropy(space_, reader_.terms().tensors, mesh_.dimension());
  return hints;
}

void LinearStage::update_preconditioner(Report& report) {
  if (preconditioner_ == Staleness::none) {
    return;
  }
  const Stopwatch stopwatch(space_, report.seconds.setup);
  Structure& structure = *structure_;
  const Discretization& discretization = *structure.discretization;
  if (!structure.engine) {
    structure.engine = ranks_->make_engine(space_, options_.solver, structure.renumbering.volumes(),
                                           discretization.problem());
    const std::size_t unknowns = discretization.rhs().size();
    structure.x = allocate<double>(space_, "anisoflux::solve::unknowns", unknowns);
    structure.defect = allocate<double>(space_, "anisoflux::solve::defect", unknowns);
    structure.correction = allocate<double>(space_, "anisoflux::solve::correction", unknowns);
  }
  if (std::exchange(preconditioner_, Staleness::pattern) == Staleness::pattern) {
    structure.engine->setup(discretization.matrix(), hints());
  } else {
    structure.engine->update();
  }
  preconditioner_ = Staleness::none;
  ++report.setups;
}

void LinearStage::evaluate(Report& report) {
  Structure& structure = *structure_;
  structure.discretization->evaluate(structure.x, structure.renumbering.working_fields());
  structure.renumbering.carry_back(reader_.terms());
  bool fluxes_may_vanish = !steady_ || (flags_ & flag::sink) != 0;
  if (!fluxes_may_vanish && (flags_ & flag::forcing) == 0) {
    const Interval data = audit().range_of_boundary_data();
    fluxes_may_vanish = data.low >= data.high;
  }
  flux_errors_ = audit().balance(reader_.boundary_parts(), fields_, fluxes_may_vanish, report);
}

double LinearStage::flux_error() const {
  // The cells' imbalances bound the error of a boundary flux, but mostly cancel in it.
  return std::max(flux_errors_.net, flux_errors_.by_cell / 30);
}

double LinearStage::error_to_correct() const {
  // In a time step each cell keeps its own imbalance, and the steps add them up.
  return std::max(flux_error(), steady_ ? 0 : flux_errors_.by_cell);
}

/// One round of defect correction. A residual that is small beside the right-hand side can still
/// be large beside the fluxes, under a strong contrast, an offset in u or a short time step.
LinearOutcome LinearStage::correct(Report& report) {
  Structure& structure = *structure_;
  structure.discretization->residual(structure.x, structure.renumbering.working_fields(),
                                     structure.defect);
  fill(space_, structure.correction, 0);
  // Every step of a run may need a correction, so it aims only for a hundredth of the limit. An
  // error near 1 has swamped the fluxes that measure it, and may be of any size.
  const double error = error_to_correct();
  const double enough = steady_ ? 0 : flux_error_allowed() / 100 * (1 - error) / error;
  const LinearReport pass =
      structure.engine->solve_until(structure.defect, structure.correction, enough).report;
  report.iterations += pass.iterations;
  if (pass.residual < 1) {
    combine(space_, 1, structure.x, 1, structure.correction, structure.x);
  }
  return structure.engine->solve(structure.discretization->rhs(), structure.x);
}

double LinearStage::flux_error_allowed() const {
  return std::clamp(1e4 * options_.solver.tolerance, 1e-4, 1e-2);
}

void LinearStage::solve(Report& report) {
  update_preconditioner(report);
  Structure& structure = *structure_;

  constexpr int most_corrections = 2;
  LinearOutcome outcome;

  {
    const Stopwatch stopwatch(space_, report.seconds.solve);
    if (!std::exchange(has_guess_, false)) {
      structure.renumbering.guess(structure.discretization->problem(), structure.x);
    }
    for (int round = 0; round <= most_corrections; ++round) {
      outcome = round == 0 ? structure.engine->solve(structure.discretization->rhs(), structure.x)
                           : correct(report);
      report.iterations += outcome.report.iterations;
      evaluate(report);
      if (!outcome.converged || error_to_correct() <= flux_error_allowed()) {
        break;
      }
    }
    structure.pieces.centre(fields_.values);
    ranks_->share(fields_.values, fields_.gradients, fields_.fluxes);
  }
  has_guess_ = outcome.converged;

  const Decomposition::Size size = ranks_->size_of(structure.discretization->matrix());
  const Interval range = audit().range_of(fields_.values);
  report.unknowns = size.unknowns;
  report.nonzeros = size.nonzeros;
  report.method = outcome.report.method;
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
    throw ConvergenceError(non_convergence(outcome, options_.solver), report);
  }
  report.imbalance = std::max(report.imbalance, data_imbalance_);
}

Table<const double> LinearStage::points() const {
  return last_scheme_ == Scheme::hybrid ? mesh_.arrays().cell_centroids
                                        : mesh_.arrays().cell_points;
}

LinearSystem LinearStage::system() const {
  if (!ranks_->is_alone()) {
    throw InputError("the linear system is not available on more than one MPI rank");
  }
  if (!structure_ || pending_ != 0) {
    throw InputError(no_system_yet);
  }
  return export_system(space_, mesh_, structure_->renumbering.volumes(),
                       *structure_->discretization);
}

} // namespace anisoflux::detail
