#include "distributed/engine.hpp"

#include "distributed/hypre_system.hpp"
#include "linalg/krylov/iteration.hpp"
#include "linalg/matrix/rows.hpp"
#include "support/transfer.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

/// hypre solves for corrections. The residual that decides is computed here, from our own matrix.
class HypreEngine final : public LinearEngine {
public:
  HypreEngine(const ExecutionSpace& space, Communicator& communicator, Unknowns unknowns,
              const LinearOptions& options, int dimension, std::int64_t& nonzeros)
      : space_(space), communicator_(&communicator), unknowns_(std::move(unknowns)),
        options_(options), asked_method_(options.method), dimension_(dimension),
        nonzeros_(&nonzeros),
        halo_(space, communicator, find_halo_unknowns(communicator, unknowns_)),
        own_{static_cast<Index>(unknowns_.own.size()),
             to_device(space, "anisoflux::mpi::own_unknowns", unknowns_.own)},
        vector_(allocate<double>(space, "anisoflux::mpi::residual", unknowns_.own.size())),
        host_vector_(unknowns_.own.size()) {}

  void setup(const SparseMatrix& matrix, const MatrixHints& hints) override {
    matrix_ = matrix;
    const bool takes_cg = asked_method_ == Method::automatic ? hints.symmetry == Symmetry::symmetric
                                                             : is_cg(asked_method_);
    options_.method = takes_cg ? Method::cg : Method::gmres;
    update();
  }

  /// BoomerAMG cannot keep its structure for new values.
  void update() override {
    system_.reset();
    *nonzeros_ = 0;
    if (unknowns_.starts.back() == 0) {
      return;
    }
    OwnRows rows{unknowns_.starts[communicator_->rank()],
                 &unknowns_.numbers,
                 &unknowns_.own,
                 {to_host(space_, matrix_.offsets), to_host(space_, matrix_.columns)},
                 to_host(space_, matrix_.values)};
    system_ = std::make_unique<HypreSystem>(*communicator_, std::move(rows), options_, dimension_);
    *nonzeros_ = communicator_->offsets(system_->nonzeros()).back();
  }

  LinearOutcome solve_until(const Array<const double>& rhs, const Array<double>& x,
                            double enough) override {
    const double tolerance = max(options_.tolerance, enough);
    const double largest = communicator_->max(largest_magnitude(space_, rhs, own_));
    if (largest == infinity) {
      throw InputError("the right-hand side is not finite: the data is beyond double precision");
    }
    if (largest <= 0) {
      fill(space_, x, 0);
      return {{options_.method, 0, 0}, true};
    }
    // Norms are in this unit, so that their squares neither overflow nor vanish.
    const double unit = power_of_two_near(largest);
    const auto residual_norm = [&](const Array<const double>& at) {
      return std::sqrt(communicator_->sum(
          residual_squares(space_, rows_of(matrix_), own_, rhs, at, 1 / unit, vector_)));
    };
    const double rhs_norm = residual_norm({});
    halo_.share(x.data());
    double norm = residual_norm(x);
    if (!(norm <= rhs_norm)) {
      fill(space_, x, 0);
      norm = residual_norm({});
    }

    LinearReport report{options_.method, 0, norm / rhs_norm};
    double best = report.residual;
    int stalls = 0;
    while (report.residual > tolerance && report.iterations < options_.max_iterations &&
           stalls < most_stalls) {
      const double goal = max(double_reach, min(0.5, 0.9 * tolerance / report.residual));
      report.iterations +=
          correct(x, norm, unit, goal, options_.max_iterations - report.iterations);
      norm = residual_norm(x);
      report.residual = norm / rhs_norm;
      stalls += !is_finite(norm) ? most_stalls : report.residual > stall_ratio * best ? 1 : 0;
      best = min(best, report.residual);
      if (options_.progress) {
        options_.progress(report.iterations, report.residual);
      }
    }
    if (report.residual <= tolerance) {
      return {report, true};
    }
    const double rounding = epsilon * std::sqrt(communicator_->sum(magnitude_squares(
                                          space_, rows_of(matrix_), own_, x, 1 / unit)));
    return {report, false, is_finite(norm) && norm <= rounding_margin * rounding};
  }

private:
  /// Solves for the residual in `vector_`, and returns the iterations.
  int correct(const Array<double>& x, double norm, double unit, double goal, int max_iterations) {
    const std::size_t bytes = host_vector_.size() * sizeof(double);
    copy_to_host(space_, vector_.data(), host_vector_.data(), bytes);
    for (double& entry : host_vector_) {
      entry /= norm;
    }
    const int iterations = system_->solve(host_vector_, goal, max_iterations);
    copy_to_device(space_, host_vector_.data(), vector_.data(), bytes);
    add_scaled(space_, norm * unit, vector_, x, own_);
    halo_.share(x.data());
    return iterations;
  }

  ExecutionSpace space_;
  Communicator* communicator_;
  Unknowns unknowns_;
  LinearOptions options_;
  Method asked_method_;
  int dimension_;
  std::int64_t* nonzeros_;
  Halo halo_;
  Subset own_;
  /// An entry for each own unknown.
  Array<double> vector_;
  std::vector<double> host_vector_;
  SparseMatrix matrix_;
  std::unique_ptr<HypreSystem> system_;
};

} // namespace

std::unique_ptr<LinearEngine> make_hypre_engine(const ExecutionSpace& space,
                                                Communicator& communicator, Unknowns unknowns,
                                                const LinearOptions& options, int dimension,
                                                std::int64_t& nonzeros) {
  check_ranges(options);
  if (options.method == Method::direct) {
    throw InputError("the method direct runs on one process only: use auto on several MPI ranks");
  }
  return std::make_unique<HypreEngine>(space, communicator, std::move(unknowns), options, dimension,
                                       nonzeros);
}

} // namespace anisoflux::detail
