#include "distributed/engine.hpp"

#include "distributed/hypre_system.hpp"
#include "support/transfer.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

/// Infinite if an entry is not finite.
double largest_own_entry(const ExecutionSpace& space, const Array<const double>& vector,
                         const Array<const Index>& own) {
  return reduce<Kokkos::Max<double>>(
      space, "anisoflux::mpi::largest", own.extent_int(0), KOKKOS_LAMBDA(Index k, double& partial) {
        const double entry = vector(own(k));
        partial = max(partial, is_finite(entry) ? math::fabs(entry) : double{infinity});
      });
}

/// Writes factor (b − A x) for the own rows, and returns its sum of squares. An empty `x` is zero.
double own_residual(const ExecutionSpace& space, const SparseMatrix& matrix,
                    const Array<const Index>& own, const Array<const double>& b,
                    const Array<const double>& x, double factor, const Array<double>& residual) {
  return sum(
      space, "anisoflux::mpi::true_residual", own.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index row = own(k);
        const Index end = x.extent(0) == 0 ? 0 : matrix.offsets(row + 1);
        double product = 0;
        for (Index entry = matrix.offsets(row); entry < end; ++entry) {
          product += matrix.values(entry) * x(matrix.columns(entry));
        }
        residual(k) = factor * (b(row) - product);
        return residual(k) * residual(k);
      });
}

/// The sum of squares of factor |A| |x| over the own rows.
double own_magnitude(const ExecutionSpace& space, const SparseMatrix& matrix,
                     const Array<const Index>& own, const Array<const double>& x, double factor) {
  return sum(
      space, "anisoflux::mpi::rounding_level", own.extent_int(0), KOKKOS_LAMBDA(Index k) {
        double magnitude = 0;
        for (Index entry = matrix.offsets(own(k)); entry < matrix.offsets(own(k) + 1); ++entry) {
          magnitude += math::fabs(matrix.values(entry) * x(matrix.columns(entry)));
        }
        return (factor * magnitude) * (factor * magnitude);
      });
}

void add_to_own(const ExecutionSpace& space, double factor, const Array<const double>& correction,
                const Array<const Index>& own, const Array<double>& x) {
  for_each(
      space, "anisoflux::mpi::add_correction", own.extent_int(0),
      KOKKOS_LAMBDA(Index k) { x(own(k)) += factor * correction(k); });
}

/// hypre solves for corrections. The residual that decides is computed here, from our own matrix.
class HypreEngine final : public LinearEngine {
public:
  HypreEngine(const ExecutionSpace& space, Communicator& communicator, Unknowns unknowns,
              const LinearOptions& options, int dimension, std::int64_t& nonzeros)
      : space_(space), communicator_(&communicator), unknowns_(std::move(unknowns)),
        options_(options), asked_method_(options.method), dimension_(dimension),
        nonzeros_(&nonzeros),
        halo_(space, communicator, find_halo_unknowns(communicator, unknowns_)),
        own_(to_device(space, "anisoflux::mpi::own_unknowns", unknowns_.own)),
        vector_(allocate<double>(space, "anisoflux::mpi::residual", unknowns_.own.size())),
        host_vector_(unknowns_.own.size()) {}

  void setup(const SparseMatrix& matrix, const MatrixHints& hints) override {
    matrix_ = matrix;
    const bool takes_cg = asked_method_ == Method::automatic ? hints.symmetry == Symmetry::symmetric
                                                             : asked_method_ == Method::cg;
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
    const double largest = communicator_->max(largest_own_entry(space_, rhs, own_));
    if (largest == infinity) {
      throw InputError("the right-hand side is not finite: the data is beyond double precision");
    }
    if (largest <= 0) {
      fill(space_, x, 0);
      return {{options_.method, 0, 0}, true};
    }
    // Norms are in this unit, so that their squares neither overflow nor vanish.
    const double unit = std::ldexp(1.0, max(-1020, min(1020, std::ilogb(largest))));
    const auto residual_norm = [&](const Array<const double>& at) {
      return std::sqrt(
          communicator_->sum(own_residual(space_, matrix_, own_, rhs, at, 1 / unit, vector_)));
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
           stalls < 2) {
      // A Krylov method's own residual cannot be trusted to fall much further than this.
      constexpr double reach = 1e-10;
      const double goal = max(reach, min(0.5, 0.9 * tolerance / report.residual));
      report.iterations +=
          correct(x, norm, unit, goal, options_.max_iterations - report.iterations);
      norm = residual_norm(x);
      report.residual = norm / rhs_norm;
      stalls += !is_finite(norm) ? 2 : report.residual > 0.75 * best ? 1 : 0;
      best = min(best, report.residual);
      if (options_.progress) {
        options_.progress(report.iterations, report.residual);
      }
    }
    if (report.residual <= tolerance) {
      return {report, true};
    }
    const double rounding =
        epsilon * std::sqrt(communicator_->sum(own_magnitude(space_, matrix_, own_, x, 1 / unit)));
    return {report, false, is_finite(norm) && norm <= 4 * rounding};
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
    add_to_own(space_, norm * unit, vector_, own_, x);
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
  Array<const Index> own_;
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
  // Only for its checks of the options. Any GMRES is hypre's here.
  LinearOptions checked = options;
  checked.method = Method::automatic;
  make_linear_engine(space, checked);
  return std::make_unique<HypreEngine>(space, communicator, std::move(unknowns), options, dimension,
                                       nonzeros);
}

} // namespace anisoflux::detail
