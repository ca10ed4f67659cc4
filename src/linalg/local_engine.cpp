#include "linalg/local_engine.hpp"

#include "linalg/diagonal.hpp"
#include "linalg/matrix/crs_operators.hpp"
#include "linalg/structured/grid_matrix.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <cmath>
#include <utility>

namespace anisoflux::detail {
namespace {

// A pace is the number of iterations for a tenfold fall of the residual. Lower limits mend a poor
// hierarchy sooner, and waste more set-ups on one that would have done.
constexpr double usual_pace = 3;
/// A hierarchy that has a fallback is given up beyond this pace, after so many iterations.
constexpr double trial_pace = 5;
constexpr double trial_grace = 16;
/// The same for multigrid on stencils, whose iterations cost a fifth of the algebraic one's or
/// less.
constexpr double stencil_pace = 10;
/// Above this anisotropy the algebraic one is slow too, and the stencils get so many times longer.
constexpr double hard_anisotropy = 10;
constexpr double hard_allowance = 3;
/// Kept transfers may be this many times slower than they were when new.
constexpr double most_slowdown = 1.5;
/// A new hierarchy costs about as much as this many iterations.
constexpr double rebuild_cost = 10;
/// GMRES refines a direct solution in cycles of this length. One step is nearly always enough.
constexpr int refinement_restart = 3;

/// The least that algebraic multigrid and a Krylov method take.
double least_bytes(const SparseMatrix& matrix) {
  return 8.0 * matrix.nonzeros() + 120.0 * matrix.rows();
}

int cycle_length(const LinearOptions& options, Index rows) {
  return max(1, min(options.restart, min(options.max_iterations, rows)));
}

bool is_at_rounding_level(const Iteration& iteration) {
  return iteration.status() == Status::stalled && is_finite(iteration.residual()) &&
         iteration.residual() <= rounding_margin * iteration.rounding_level();
}

/// Whether a better preconditioner could help.
bool is_failing(const Iteration& iteration) {
  return iteration.status() == Status::slow ||
         (iteration.status() == Status::stalled && is_finite(iteration.residual()) &&
          !is_at_rounding_level(iteration));
}

} // namespace

void check_ranges(const LinearOptions& options) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw InputError(message("the tolerance must lie between 0 and 1, not ", options.tolerance));
  }
  if (options.max_iterations < 1) {
    throw InputError(message("max_iterations must be at least 1, not ", options.max_iterations));
  }
  if (options.restart < 1) {
    throw InputError(message("restart must be at least 1, not ", options.restart));
  }
}

LocalEngine::LocalEngine(const ExecutionSpace& space, LinearOptions options, Target target)
    : space_(space), options_(std::move(options)), target_(target) {
  check_ranges(options_);
  if (options_.method == Method::kk_gmres && !has_kk_gmres) {
    throw InputError("the method kk-gmres needs Kokkos Kernels 4 or later, and this build has an "
                     "older one: use gmres");
  }
  if (options_.method == Method::direct && !SparseLu::is_built()) {
    throw InputError("the method direct needs Eigen, and this build was made without it: use auto");
  }
}

void LocalEngine::setup(const SparseMatrix& matrix, const MatrixHints& hints) {
  matrix_ = matrix;
  exact_ = hints.on_grid != nullptr ? nullptr : make_exact_matrix(space_, matrix, target_);
  hints_ = hints;
  method_ = options_.method;
  if (method_ == Method::automatic) {
    method_ = hints.symmetry == Symmetry::symmetric ? Method::cg : Method::gmres;
  }
  method_reason_.clear();
  direct_fallback_.reset();
  if (!try_stencils()) {
    take_rows();
  }
}

bool LocalEngine::try_stencils() {
  release_workspace();
  hierarchy_.reset();
  transfers_are_old_ = false;
  if (hints_.on_grid != nullptr && options_.preconditioner == Preconditioner::amg &&
      (method_ == Method::cg || method_ == Method::gmres)) {
    single_ = make_structured_multigrid(space_, *hints_.on_grid, target_);
  }
  is_on_stencils_ = single_ != nullptr;
  if (is_on_stencils_) {
    krylov_ =
        make_krylov(space_, *single_, method_, cycle_length(options_, single_->matrix().rows));
  }
  return is_on_stencils_;
}

void LocalEngine::take_rows() {
  release_workspace();
  is_on_stencils_ = false;
  if (hints_.on_grid != nullptr) {
    matrix_ = hints_.on_grid->sparse();
    // Whoever sized the run may have counted on stencils.
    require_memory(least_bytes(matrix_), message("multigrid for ", matrix_.rows(), " unknowns"));
  }
  if (options_.method == Method::automatic && options_.preconditioner == Preconditioner::amg &&
      SparseLu::is_built()) {
    direct_fallback_.emplace(space_, rows_of(matrix_));
  }
  build();
}

/// Old arrays go before new ones come, so that both sets never take up memory together.
void LocalEngine::release_workspace() {
  krylov_.reset();
  single_.reset();
  double_.reset();
}

bool LocalEngine::takes_multigrid() const {
  return options_.preconditioner == Preconditioner::amg && matrix_.rows() > 0;
}

void LocalEngine::build() {
  release_workspace();
  hierarchy_.reset();
  transfers_are_old_ = false;
  fresh_pace_.reset();
  has_fallback_ = false;
  if (method_ == Method::direct && matrix_.rows() > 0) {
    use_direct(make_direct(space_, rows_of(matrix_)));
    return;
  }
  if (takes_multigrid() && !hints_.preconditioner) {
    const Rows rows = rows_of(matrix_);
    require_device_memory(least_bytes(matrix_),
                          message("multigrid for ", rows.count(), " unknowns"));
    hierarchy_ = std::make_unique<Hierarchy>(space_, rows, hints_, target_);
    has_fallback_ = hierarchy_->is_filtered() || may_hide_oblique_anisotropy(space_, rows, hints_);
  }
  choose_precision(hierarchy_ && hierarchy_->suits_single_precision() &&
                   method_ != Method::kk_gmres && method_ != Method::kk_cg);
}

void LocalEngine::choose_precision(bool single) {
  release_workspace();
  const int restart = cycle_length(options_, matrix_.rows());
  if (single) {
    single_ = make_multigrid<float>(space_, *hierarchy_);
    krylov_ = make_krylov(space_, *single_, method_, restart);
    return;
  }
  if (hierarchy_) {
    double_ = make_multigrid<double>(space_, *hierarchy_);
  } else if (takes_multigrid()) {
    double_ = hints_.preconditioner(space_, matrix_);
  } else {
    double_ =
        std::make_unique<Diagonal>(space_, rows_of(matrix_), options_.preconditioner, target_);
  }
  if (method_ == Method::kk_cg) {
    krylov_ = make_kk_cg(space_, matrix_, *double_);
  } else if (method_ != Method::kk_gmres) {
    krylov_ = make_krylov(space_, *double_, method_, restart);
  } else if constexpr (has_kk_gmres) {
    krylov_ = make_kk_gmres(space_, matrix_, *double_, restart);
  }
}

void LocalEngine::use_direct(std::unique_ptr<ApproximateInverse<double>> factors) {
  release_workspace();
  hierarchy_.reset();
  direct_fallback_.reset();
  transfers_are_old_ = has_fallback_ = false;
  method_ = Method::direct;
  double_ = std::move(factors);
  krylov_ = make_krylov(space_, *double_, Method::gmres, refinement_restart);
}

void LocalEngine::update() {
  if (hierarchy_) {
    hierarchy_->update();
    transfers_are_old_ = true;
  }
  if (!single_) {
    double_->update();
  } else if (is_on_stencils_ || hierarchy_->suits_single_precision()) {
    single_->update();
  } else {
    build();
  }
}

LinearOutcome LocalEngine::solve_until(const Array<const double>& rhs, const Array<double>& x,
                                       double enough) {
  Iteration iteration(space_, *(exact_ ? exact_.get() : hints_.on_grid), rhs, x, options_, enough);
  if (iteration.status() == Status::running) {
    iterate(iteration);
  }
  return {{method_, iteration.count(), iteration.residual()},
          iteration.status() == Status::converged,
          is_at_rounding_level(iteration),
          method_reason_};
}

void LocalEngine::iterate(Iteration& iteration) {
  if (is_on_stencils_) {
    iteration.allow(trial_grace,
                    stencil_pace * (hints_.anisotropy > hard_anisotropy ? hard_allowance : 1));
    krylov_->run(iteration);
    if (!is_failing(iteration) && is_finite(iteration.residual())) {
      return;
    }
    take_rows();
  }
  std::unique_ptr<ApproximateInverse<double>> factors;
  iteration.interrupt_if([&] {
    if (direct_fallback_) {
      factors = direct_fallback_->review(iteration, single_ ? single_->cost() : double_->cost());
    }
    return factors != nullptr;
  });
  if (transfers_are_old_) {
    run_on_kept_transfers(iteration);
  } else {
    run(iteration);
  }
  iteration.interrupt_if({});
  if (iteration.status() == Status::interrupted) {
    method_reason_ = message(name(method_), " was converging too slowly after ", iteration.count(),
                             " iterations");
    use_direct(std::move(factors));
    run(iteration);
  }
}

void LocalEngine::run(Iteration& iteration) {
  for (;;) {
    iteration.allow(has_fallback_ ? iteration.count() + trial_grace : infinity, trial_pace);
    krylov_->run(iteration);
    if (!has_fallback_ || !is_failing(iteration)) {
      break;
    }
    // An unknown anisotropy turns filtering off, and an infinite one asks for classical coarsening.
    hints_.anisotropy = hierarchy_->is_filtered() ? 0 : infinity;
    build();
  }
  if (single_ && is_failing(iteration)) {
    choose_precision(false);
    iteration.allow();
    krylov_->run(iteration);
  }
  const double decades = std::log10(iteration.first_residual() / iteration.residual());
  if (decades >= 1 && !fresh_pace_) {
    fresh_pace_ = iteration.count() / decades;
  }
}

void LocalEngine::run_on_kept_transfers(Iteration& iteration) {
  iteration.allow(rebuild_cost, most_slowdown * fresh_pace_.value_or(usual_pace));
  krylov_->run(iteration);
  if (is_failing(iteration)) {
    build();
    run(iteration);
  }
}

std::unique_ptr<LinearEngine> make_linear_engine(const ExecutionSpace& space,
                                                 LinearOptions options) {
  return std::make_unique<LocalEngine>(space, std::move(options));
}

} // namespace anisoflux::detail
