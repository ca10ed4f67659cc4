#include "linalg/local_engine.hpp"

#include "linalg/multigrid.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <cmath>
#include <utility>

namespace anisoflux::detail {
namespace {

// A pace is the number of iterations for a tenfold fall of the residual.
constexpr double usual_pace = 3;
constexpr double trial_pace = 5;
constexpr double trial_grace = 16;
/// A new hierarchy costs about as much as this many iterations.
constexpr double rebuild_cost = 10;

template <class Real>
std::unique_ptr<Krylov> make_krylov(const ExecutionSpace& space, const Preconditioned<Real>& system,
                                    Method method, int restart) {
  return method == Method::cg ? make_cg(space, system) : make_gmres(space, system, restart);
}

bool is_at_rounding_level(const Iteration& iteration) {
  return iteration.status() == Status::stalled && is_finite(iteration.residual()) &&
         iteration.residual() <= 4 * iteration.rounding_level();
}

/// Whether a better preconditioner could help.
bool is_failing(const Iteration& iteration) {
  return iteration.status() == Status::slow ||
         (iteration.status() == Status::stalled && is_finite(iteration.residual()) &&
          !is_at_rounding_level(iteration));
}

} // namespace

LocalEngine::LocalEngine(const ExecutionSpace& space, LinearOptions options, Target target)
    : space_(space), options_(std::move(options)), target_(target) {
  if (!(options_.tolerance > 0 && options_.tolerance < 1)) {
    throw InputError(message("the tolerance must lie between 0 and 1, not ", options_.tolerance));
  }
  if (options_.max_iterations < 1) {
    throw InputError(message("max_iterations must be at least 1, not ", options_.max_iterations));
  }
  if (options_.restart < 1) {
    throw InputError(message("restart must be at least 1, not ", options_.restart));
  }
  if (options_.method == Method::kk_gmres && !has_kk_gmres()) {
    throw InputError("the method kk-gmres needs Kokkos Kernels 4 or later, and this build has an "
                     "older one: use gmres");
  }
}

void LocalEngine::setup(const SparseMatrix& matrix, const MatrixHints& hints) {
  matrix_ = matrix;
  hints_ = hints;
  method_ = options_.method;
  if (method_ == Method::automatic) {
    method_ = hints.symmetry == Symmetry::symmetric ? Method::cg : Method::gmres;
  }
  build();
}

void LocalEngine::build() {
  // The old arrays go first, so that both sets never take up memory together.
  krylov_.reset();
  single_.reset();
  double_.reset();
  hierarchy_.reset();
  transfers_are_old_ = false;
  fresh_pace_.reset();
  is_on_trial_ = false;
  if (options_.preconditioner == Preconditioner::amg && matrix_.rows() > 0) {
    const Rows rows = rows_of(matrix_);
    hierarchy_ = std::make_unique<Hierarchy>(space_, rows, hints_, target_);
    is_on_trial_ = hierarchy_->is_thinned() || may_hide_oblique_anisotropy(space_, rows, hints_);
  }
  choose_precision(hierarchy_ && hierarchy_->suits_single_precision() &&
                   method_ != Method::kk_gmres);
}

void LocalEngine::choose_precision(bool single) {
  krylov_.reset();
  single_.reset();
  double_.reset();
  const int restart = max(1, min(options_.restart, min(options_.max_iterations, matrix_.rows())));
  if (single) {
    single_ = make_multigrid<float>(space_, *hierarchy_);
    krylov_ = make_krylov(space_, *single_, method_, restart);
    return;
  }
  double_ = hierarchy_ ? make_multigrid<double>(space_, *hierarchy_)
                       : make_diagonal(space_, rows_of(matrix_), options_.preconditioner, target_);
  krylov_ = method_ == Method::kk_gmres ? make_kk_gmres(space_, matrix_, *double_, restart)
                                        : make_krylov(space_, *double_, method_, restart);
}

void LocalEngine::update() {
  if (hierarchy_) {
    hierarchy_->update();
    transfers_are_old_ = true;
  }
  if (!single_) {
    double_->update();
  } else if (hierarchy_->suits_single_precision()) {
    single_->update();
  } else {
    build();
  }
}

LinearOutcome LocalEngine::solve_until(const Array<const double>& rhs, const Array<double>& x,
                                       double enough) {
  Iteration iteration(space_, rows_of(matrix_), rhs, x, options_, enough);
  if (iteration.status() == Status::running) {
    if (transfers_are_old_) {
      run_on_kept_transfers(iteration);
    } else {
      run(iteration);
    }
  }
  return {{method_, iteration.count(), iteration.residual()},
          iteration.status() == Status::converged,
          is_at_rounding_level(iteration)};
}

void LocalEngine::run(Iteration& iteration) {
  for (;;) {
    iteration.allow(is_on_trial_ ? iteration.count() + trial_grace : infinity, trial_pace);
    krylov_->run(iteration);
    if (!is_on_trial_ || !is_failing(iteration)) {
      break;
    }
    // Unknown anisotropy rules out thinning, and infinite anisotropy aggregation.
    hints_.anisotropy = hierarchy_->is_thinned() ? 0 : infinity;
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
  iteration.allow(rebuild_cost, 1.5 * fresh_pace_.value_or(usual_pace));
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
