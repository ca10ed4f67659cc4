#include "solve/linear_stage.hpp"

#include "solve/export_system.hpp"
#include "solve/vectors.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <chrono>
#include <iomanip>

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

void warn(Report& report, const std::string& text) {
  if (std::find(report.warnings.begin(), report.warnings.end(), text) == report.warnings.end()) {
    report.warnings.push_back(text);
  }
}

std::string brief(double value) { return message(std::setprecision(3), value); }

std::string non_convergence(const LinearOutcome& outcome, double tolerance) {
  return message("the linear solver did not converge: after ", outcome.report.iterations,
                 " iterations the relative residual is ", brief(outcome.report.residual),
                 ", above the tolerance ", tolerance);
}

} // namespace

LinearStage::LinearStage(const ExecutionSpace& space, Ranks& ranks, Mesh mesh, Options options,
                         const AssemblyTuning& tuning)
    : space_(space), ranks_(&ranks), mesh_(std::move(mesh)), options_(std::move(options)),
      tuning_(tuning), reader_(space, mesh_), fields_(allocate_fields(space, mesh_)) {
  fill(space, fields_.values, 0);
}

void LinearStage::read(const Problem& problem, const TimeTerm& time) {
  const Findings unfinished = ranks_->unite(pending_);
  if (structure_) {
    structure_->pieces.release(reader_.terms());
  }
  pending_ = found::new_structure;
  Findings local = 0;
  ranks_->agree([&] { local = reader_.read(problem, time); });
  findings_ = ranks_->unite(local);
  require_active_cells(findings_);
  if (ranks_->any(!problem.mean_gradient.empty()) && !ranks_->any(Geometry(mesh_).is_periodic())) {
    throw InputError("a mean gradient needs a periodic mesh");
  }
  if ((unfinished | (findings_ & (found::new_values | found::new_structure))) != 0) {
    ranks_->require_shared(reader_.terms().tensors);
  }
  pending_ = unfinished | (findings_ & (found::new_values | found::new_structure));
  if (pending_ == found::new_values &&
      !still_holds(space_, *ranks_, structure_->plan, mesh_, reader_.terms().tensors)) {
    pending_ |= found::new_structure;
  }
  steady_ = time.rate == 0;
}

void LinearStage::rebuild_structure(Report& report) {
  structure_.reset();
  const Tensors& tensors = reader_.terms().tensors;
  const Plan plan = make_plan(space_, *ranks_, mesh_, tensors, options_.scheme);
  FloatingPieces pieces(space_, *ranks_, mesh_, tensors, findings_);
  ranks_->agree([&] {
    structure_ = std::make_unique<Structure>(Structure{
        plan, std::move(pieces),
        Renumbering(space_, mesh_, control_volumes_for(space_, plan, mesh_, tensors, findings_),
                    plan.merged.has_value(), fields_)});
  });
  if (last_scheme_ != Scheme::automatic &&
      (last_scheme_ == Scheme::hybrid) != (plan.options.name == Scheme::hybrid)) {
    warn(report, message("the new tensors changed the scheme from ", name(last_scheme_), " to ",
                         name(plan.options.name), ", which keeps its values at other points"));
  }
  last_scheme_ = plan.options.name;
  has_guess_ = false;
}

void LinearStage::assemble(const Problem& problem, const TimeTerm& time, Report& report) {
  const Stopwatch stopwatch(space_, report.seconds.assemble);
  read(problem, time);
  if ((pending_ & found::new_structure) != 0) {
    rebuild_structure(report);
  }
  Structure& structure = *structure_;
  const Terms& terms = reader_.terms();
  structure.wells.add(space_, *ranks_, problem, terms);
  findings_ |= when(!problem.wells.empty(), found::forcing);
  data_imbalance_ = structure.pieces.pin(terms, findings_);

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
    structure.warnings = warnings_for(space_, *ranks_, structure.plan, mesh_, terms.tensors);
    ++report.assemblies;
  }
  pending_ = 0;

  report.scheme = structure.plan.options.name;
  report.scheme_reason = structure.plan.reason;
  report.inactive_cells = (findings_ & found::zero_tensor) != 0 ? audit().count_inactive() : 0;
  for (const std::string& text : structure.warnings) {
    warn(report, text);
  }
  if ((findings_ & found::source_left_out) != 0) {
    warn(report, "cells whose tensor is zero are left out, and so is the source in them");
  }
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
    structure.x =
        allocate<double>(space_, "anisoflux::solve::unknowns", discretization.rhs().size());
  }
  if (std::exchange(preconditioner_, Staleness::pattern) == Staleness::pattern) {
    structure.engine->setup(discretization.matrix(), hints());
  } else {
    structure.engine->update();
  }
  preconditioner_ = Staleness::none;
  ++report.setups;
}

double LinearStage::evaluate(Report& report) {
  Structure& structure = *structure_;
  structure.discretization->evaluate(structure.x, structure.renumbering.working_fields());
  structure.renumbering.carry_back(reader_.terms());
  const double by_cell = audit().balance(reader_.boundary_parts(), fields_, report);
  // Constant data drives no flux, and the ratio would compare one rounding error with another.
  if (steady_ && (findings_ & (found::forcing | found::flow | found::sink)) == 0) {
    const Interval data = audit().range_of_boundary_data();
    if (data.low >= data.high) {
      report.imbalance = 0;
      return 0;
    }
  }
  // The cells' imbalances bound the error of a boundary flux, but mostly cancel in it.
  return std::max(report.imbalance, by_cell / 30);
}

/// One round of defect correction. A residual that is small beside the right-hand side can still
/// be large beside the fluxes, under a strong contrast or a large offset in u.
LinearOutcome LinearStage::correct(Report& report) {
  Structure& structure = *structure_;
  if (!structure.defect.is_allocated()) {
    structure.defect = allocate<double>(space_, "anisoflux::solve::defect", structure.x.size());
    structure.correction =
        allocate<double>(space_, "anisoflux::solve::correction", structure.x.size());
  }
  structure.discretization->residual(structure.x, structure.renumbering.working_fields(),
                                     structure.defect);
  fill(space_, structure.correction, 0);
  const LinearReport pass = structure.engine->solve(structure.defect, structure.correction).report;
  report.iterations += pass.iterations;
  if (pass.residual < 1) {
    combine(space_, 1, structure.x, 1, structure.correction, structure.x);
  }
  return structure.engine->solve(structure.discretization->rhs(), structure.x);
}

void LinearStage::solve(Report& report) {
  update_preconditioner(report);
  Structure& structure = *structure_;
  const double tolerance = options_.solver.tolerance;
  const double imbalance_allowed = std::clamp(1e4 * tolerance, 1e-4, 1e-2);
  constexpr int most_corrections = 2;
  LinearOutcome outcome;
  double imbalance = 0;
  {
    const Stopwatch stopwatch(space_, report.seconds.solve);
    if (!std::exchange(has_guess_, false)) {
      structure.renumbering.guess(structure.discretization->problem(), structure.x);
    }
    for (int round = 0; round <= most_corrections; ++round) {
      outcome = round == 0 ? structure.engine->solve(structure.discretization->rhs(), structure.x)
                           : correct(report);
      report.iterations += outcome.report.iterations;
      imbalance = evaluate(report);
      if (!outcome.converged || imbalance <= imbalance_allowed) {
        break;
      }
    }
    structure.pieces.centre(fields_.values);
    ranks_->share(fields_.values, fields_.gradients, fields_.fluxes);
  }
  has_guess_ = outcome.converged;

  const Ranks::Size size = ranks_->size_of(structure.discretization->matrix());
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
      warn(report, "double precision cannot resolve this problem to the tolerance: the contrast "
                   "between its coefficients is too great, or the tolerance too small");
    }
    throw ConvergenceError(non_convergence(outcome, tolerance), report);
  }
  if (!(imbalance <= imbalance_allowed)) {
    warn(report,
         message("the residual is small, but the fluxes are out of balance by ", brief(imbalance),
                 " of their total: the tolerance and double precision cannot resolve the "
                 "contrast between the coefficients, or the offset in u"));
  }
  if (data_imbalance_ > std::max(tolerance, 1e-10)) {
    warn(report, message("with no Dirichlet or Robin face, sources and boundary fluxes must "
                         "balance; an imbalance of ",
                         brief(data_imbalance_), " of their total was taken out of the source"));
  }
  report.imbalance = std::max(report.imbalance, data_imbalance_);
}

void LinearStage::warn_of_overshoot(const Array<const double>& earlier, Report& report) const {
  if ((findings_ & found::forcing) != 0) {
    return;
  }
  Interval data = audit().range_of_boundary_data();
  if (!steady_) {
    const Interval start = audit().range_of(earlier);
    data = {std::min(data.low, start.low), std::max(data.high, start.high)};
  }
  // A piece that floats gets zero, too.
  if ((findings_ & found::sink) != 0 || structure_->pieces.any_floats()) {
    data = {std::min(data.low, 0.0), std::max(data.high, 0.0)};
  }
  const double slack = 1e-6 * (data.high - data.low) +
                       1e3 * options_.solver.tolerance * std::max(-data.low, data.high);
  if ((report.min < data.low - slack || report.max > data.high + slack) &&
      audit().flow_is_solenoidal()) {
    warn(report, message("u spans [", report.min, ", ", report.max, "] and so leaves the range [",
                         data.low, ", ", data.high,
                         "] of its data, though there is no source: the "
                         "scheme has no maximum principle for full tensors",
                         steady_ ? "" : ", and BDF2 has none"));
  }
}

LinearSystem LinearStage::system() const {
  if (!ranks_->is_alone()) {
    throw InputError("the linear system is not available on more than one MPI rank");
  }
  if (!structure_ || pending_ != 0) {
    throw InputError("there is no system yet: assemble or solve a problem first");
  }
  return export_system(space_, mesh_, structure_->renumbering.volumes(),
                       *structure_->discretization);
}

Sensitivity LinearStage::sensitivity(const Field& weights) {
  if (!ranks_->is_alone()) {
    throw InputError("sensitivities are not available on more than one MPI rank");
  }
  Structure& structure = *structure_;
  const Discretization& discretization = *structure.discretization;
  const auto per_cell = [&](const Mesh& mesh) {
    return allocate<double>(space_, "anisoflux::solve::sensitivity", mesh.cell_count());
  };
  const auto given = per_cell(mesh_);
  assign(space_, field_values(weights, "the weight", mesh_.cell_count(), "cell"), given);
  require_finite(space_, mesh_, given, "the weight");
  structure.pieces.balance(given);
  const auto functional = structure.renumbering.sums_of(given);

  std::unique_ptr<LinearEngine> transposed;
  if (!symmetric_) {
    transposed = make_linear_engine(space_, options_.solver);
    transposed->setup(transpose(space_, discretization.matrix()), hints());
  }
  const auto adjoint = allocate<double>(space_, "anisoflux::solve::adjoint", structure.x.size());
  fill(space_, adjoint, 0);
  const LinearOutcome outcome = (symmetric_ ? structure.engine : transposed)
                                    ->solve(discretization.adjoint_rhs(functional), adjoint);
  if (!outcome.converged) {
    Report report;
    report.iterations = outcome.report.iterations;
    report.residual = outcome.report.residual;
    throw ConvergenceError(
        "in the adjoint problem, " + non_convergence(outcome, options_.solver.tolerance), report);
  }

  // The solution's own values are shifted on floating pieces, and would not match its unknowns.
  const Mesh& volumes = structure.renumbering.volumes().mesh;
  const auto values = per_cell(volumes);
  discretization.cell_values(structure.x, values);
  const auto by_load = per_cell(volumes);
  const auto by_tensor = per_cell(volumes);
  discretization.differentiate({structure.x, values}, functional, adjoint, by_load, by_tensor);

  const auto source = per_cell(mesh_);
  const auto diffusion = per_cell(mesh_);
  structure.renumbering.spread(by_load, source, false);
  structure.pieces.centre(source);
  multiply(space_, mesh_.arrays().cell_measures, source);
  structure.renumbering.spread(by_tensor, diffusion, true);
  return {source, diffusion};
}

} // namespace anisoflux::detail
