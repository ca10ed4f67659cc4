#include "distributed/engine.hpp"

#include "distributed/hypre_system.hpp"
#include "linalg/krylov/iteration.hpp"
#include "linalg/matrix/rows.hpp"
#include "support/transfer.hpp"

#include <cmath>
#include <utility>

namespace anisoflux::detail {
namespace {

/// PFMG's iterations are cheaper than BoomerAMG's, but more. A lower limit than this on the
/// iterations is left to BoomerAMG.
constexpr int least_limit_for_pfmg = 200;

void divide_entries(const ExecutionSpace& space, const Array<double>& vector, double divisor) {
  for_each(
      space, "anisoflux::mpi::divide", vector.extent_int(0),
      KOKKOS_LAMBDA(Index k) { vector(k) /= divisor; });
}

/// hypre solves for corrections. The residual that decides is computed here, from our own matrix.
class HypreEngine final : public LinearEngine {
public:
  HypreEngine(const ExecutionSpace& space, Communicator& communicator, Unknowns unknowns,
              const LinearOptions& options, int dimension, std::int64_t& nonzeros)
      : space_(space), communicator_(&communicator), options_(options),
        asked_method_(options.method), dimension_(dimension), nonzeros_(&nonzeros),
        has_unknowns_(unknowns.starts.back() > 0),
        halo_(space, communicator, find_halo_unknowns(communicator, unknowns)),
        rows_{{},
              to_device(space, "anisoflux::mpi::own_unknowns", unknowns.own),
              to_device(space, "anisoflux::mpi::row_numbers", unknowns.numbers),
              unknowns.starts[communicator.rank()]},
        own_{rows_.count(), rows_.own}, box_(std::move(unknowns.box)),
        vector_(allocate<double>(space, "anisoflux::mpi::residual", rows_.count())) {}

  void setup(const SparseMatrix& matrix, const MatrixHints& hints) override {
    rows_.matrix = matrix;
    const bool is_symmetric = hints.symmetry == Symmetry::symmetric;
    const bool takes_cg = asked_method_ == Method::automatic ? is_symmetric : is_cg(asked_method_);
    options_.method = takes_cg ? Method::cg : Method::gmres;
    uses_pfmg_ = is_symmetric && takes_cg && options_.preconditioner == Preconditioner::amg &&
                 options_.max_iterations >= least_limit_for_pfmg;
    *nonzeros_ = count_nonzeros(space_, *communicator_, rows_);
    update();
  }

  /// Neither multigrid can keep its structure for new values.
  void update() override {
    system_.reset();
    method_reason_.clear();
    if (!has_unknowns_) {
      return;
    }
    rows_.scale = choose_scale(space_, *communicator_, rows_);
    if (uses_pfmg_ && box_) {
      system_ = make_pfmg_system(space_, *communicator_, rows_, halo_, *box_);
    }
    uses_pfmg_ = system_ != nullptr;
    if (uses_pfmg_) {
      method_reason_ = "hypre's PFMG suits this box";
    } else {
      system_ = make_parcsr_system(space_, *communicator_, rows_, options_, dimension_);
    }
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
      return {{options_.method, 0, 0}, true, false, method_reason_};
    }
    // Norms are in this unit, so that their squares neither overflow nor vanish.
    const double unit = power_of_two_near(largest);
    const auto residual_norm = [&](const Array<const double>& at) {
      return std::sqrt(communicator_->sum(
          residual_squares(space_, rows_of(rows_.matrix), own_, rhs, at, 1 / unit, vector_)));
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
      const auto [iterations, gave_up] =
          correct(x, norm, unit, goal, options_.max_iterations - report.iterations);
      report.iterations += iterations;
      norm = residual_norm(x);
      report.residual = norm / rhs_norm;
      if (gave_up) {
        turn_to_boomeramg();
        best = report.residual;
      } else {
        stalls += !is_finite(norm) ? most_stalls : report.residual > stall_ratio * best ? 1 : 0;
        best = min(best, report.residual);
      }
      if (options_.progress) {
        options_.progress(report.iterations, report.residual);
      }
    }
    const bool converged = report.residual <= tolerance;
    return {report, converged, !converged && is_at_rounding_level(x, norm, unit), method_reason_};
  }

private:
  /// Solves for the residual in `vector_`.
  HypreSystem::Progress correct(const Array<double>& x, double norm, double unit, double goal,
                                int max_iterations) {
    if (!system_) { // a set-up has thrown
      update();
    }
    divide_entries(space_, vector_, norm);
    const HypreSystem::Progress progress = system_->solve(vector_, goal, max_iterations);
    divide_entries(space_, vector_, 1 / rows_.scale);
    add_scaled(space_, norm * unit, vector_, x, own_);
    halo_.share(x.data());
    return progress;
  }

  bool is_at_rounding_level(const Array<const double>& x, double norm, double unit) const {
    const double rounding = epsilon * std::sqrt(communicator_->sum(magnitude_squares(
                                          space_, rows_of(rows_.matrix), own_, x, 1 / unit)));
    return is_finite(norm) && norm <= rounding_margin * rounding;
  }

  /// For this matrix, and its later values.
  void turn_to_boomeramg() {
    uses_pfmg_ = false;
    update();
    method_reason_ = "hypre's BoomerAMG took over from PFMG, which converged too slowly";
  }

  ExecutionSpace space_;
  Communicator* communicator_;
  LinearOptions options_;
  Method asked_method_;
  int dimension_;
  std::int64_t* nonzeros_;
  bool has_unknowns_;
  Halo halo_;
  OwnRows rows_;
  Subset own_;
  std::optional<BoxCells> box_;
  /// An entry for each own unknown.
  Array<double> vector_;
  std::unique_ptr<HypreSystem> system_;
  bool uses_pfmg_ = false;
  std::string method_reason_;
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
