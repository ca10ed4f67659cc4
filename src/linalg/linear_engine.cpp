#include "linalg/linear_engine.hpp"

#include "linalg/krylov.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <utility>

namespace anisoflux::detail {
namespace {

class LocalEngine final : public LinearEngine {
public:
  LocalEngine(const ExecutionSpace& space, LinearOptions options)
      : space_(space), options_(std::move(options)) {}

  void setup(const SparseMatrix& matrix, const MatrixHints& hints) override {
    rows_ = rows_of(matrix);
    method_ = options_.method;
    if (method_ == Method::automatic) {
      method_ = hints.symmetry == Symmetry::symmetric ? Method::cg : Method::gmres;
    }
    system_ = make_diagonal(space_, rows_, options_.preconditioner, native_target);
    krylov_ = method_ == Method::cg ? make_cg(space_, *system_)
                                    : make_gmres(space_, *system_, options_.restart);
  }

  void update() override { system_->update(); }

  LinearOutcome solve(const Array<const double>& rhs, const Array<double>& x) override {
    Iteration iteration(space_, rows_, rhs, x, options_);
    if (iteration.status() == Status::running) {
      iteration.allow(options_.max_iterations);
      krylov_->run(iteration);
    }
    return {{method_, iteration.count(), iteration.residual()},
            iteration.status() == Status::converged,
            iteration.status() == Status::stalled &&
                iteration.residual() <= 4 * iteration.rounding_level()};
  }

private:
  ExecutionSpace space_;
  LinearOptions options_;
  Rows rows_;
  Method method_ = Method::automatic;
  std::unique_ptr<Preconditioned<double>> system_;
  std::unique_ptr<Krylov> krylov_;
};

} // namespace

std::unique_ptr<LinearEngine> make_linear_engine(const ExecutionSpace& space,
                                                 LinearOptions options) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw InputError(message("the tolerance must lie between 0 and 1, not ", options.tolerance));
  }
  if (options.max_iterations < 1) {
    throw InputError(message("max_iterations must be at least 1, not ", options.max_iterations));
  }
  if (options.restart < 1) {
    throw InputError(message("restart must be at least 1, not ", options.restart));
  }
  return std::make_unique<LocalEngine>(space, std::move(options));
}

} // namespace anisoflux::detail
