// CG is the library's own here, for two reasons: PFMG's stencil may only approximate the
// matrix, and whether PFMG copes with the coefficients shows only during the iteration.

#include "distributed/hypre_system.hpp"
#include "distributed/pfmg.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

/// q = A p in the own rows. Returns the rank's share of p·q.
double multiply_own_rows(const ExecutionSpace& space, const OwnRows& rows,
                         const Array<const double>& p, const Array<double>& q) {
  return sum(
      space, "anisoflux::mpi::cg_product", rows.count(), KOKKOS_LAMBDA(Index k) {
        const SparseMatrix& matrix = rows.matrix;
        const Index row = rows.own(k);
        double total = 0;
        for (Index entry = matrix.offsets(row); entry < matrix.offsets(row + 1); ++entry) {
          total += rows.scale * matrix.values(entry) * p(matrix.columns(entry));
        }
        q(k) = total;
        return total * p(row);
      });
}

double own_dot(const ExecutionSpace& space, const Array<const double>& a,
               const Array<const double>& b) {
  return sum(
      space, "anisoflux::mpi::cg_dot", a.extent_int(0),
      KOKKOS_LAMBDA(Index k) { return a(k) * b(k); });
}

/// p = z + beta p
void turn_direction(const ExecutionSpace& space, const Array<const Index>& own,
                    const Array<const double>& z, double beta, const Array<double>& p) {
  for_each(
      space, "anisoflux::mpi::cg_direction", own.extent_int(0),
      KOKKOS_LAMBDA(Index k) { p(own(k)) = z(k) + beta * p(own(k)); });
}

/// x += alpha p and r −= alpha q. Returns the rank's share of r·r.
double step_along(const ExecutionSpace& space, const Array<const Index>& own, double alpha,
                  const Array<const double>& p, const Array<const double>& q,
                  const Array<double>& x, const Array<double>& r) {
  return sum(
      space, "anisoflux::mpi::cg_step", own.extent_int(0), KOKKOS_LAMBDA(Index k) {
        x(k) += alpha * p(own(k));
        r(k) -= alpha * q(k);
        return r(k) * r(k);
      });
}

/// Whether BoomerAMG would finish sooner, if the residual must still fall by the factor `wanted`.
/// `energies` are the r·z so far, which follow the squared error more smoothly than r·r does.
bool pfmg_is_slow(const std::vector<double>& energies, double wanted) {
  // BoomerAMG's set-up and solve cost at least as much as so many iterations with PFMG.
  constexpr double break_even = 60;
  // Fewer say little about the rate.
  constexpr std::size_t least_iterations = 12;
  if (energies.size() <= least_iterations) {
    return false;
  }
  const std::size_t span = energies.size() / 2;
  const double fall = energies.back() / energies[energies.size() - 1 - span];
  return std::log(fall) / 2 * break_even > std::log(wanted) * static_cast<double>(span);
}

class PfmgSystem final : public HypreSystem {
public:
  PfmgSystem(const ExecutionSpace& space, Communicator& communicator, const OwnRows& rows,
             const Halo& halo, std::unique_ptr<Pfmg> cycle)
      : space_(space), communicator_(&communicator), rows_(rows), halo_(&halo),
        cycle_(std::move(cycle)),
        direction_(allocate<double>(space, "anisoflux::mpi::cg_direction", rows.matrix.rows())),
        solution_(allocate<double>(space, "anisoflux::mpi::cg_solution", rows.count())),
        work_(allocate<double>(space, "anisoflux::mpi::cg_work", rows.count())) {}

  Progress solve(const Array<double>& vector, double tolerance, int max_iterations) override {
    const Array<double>& residual = vector;
    fill(space_, solution_, 0);
    fill(space_, direction_, 0);
    std::vector<double> energies;
    Progress progress;
    for (double norm = 1; norm > tolerance && progress.iterations < max_iterations;) {
      cycle_->apply(residual, work_);
      const double energy = communicator_->sum(own_dot(space_, residual, work_));
      const double beta = energies.empty() ? 0 : energy / energies.back();
      energies.push_back(energy);
      // At strong oblique anisotropy the cycle can be indefinite.
      progress.gave_up =
          !(energy > 0 && is_finite(energy)) || pfmg_is_slow(energies, tolerance / norm);
      if (progress.gave_up) {
        break;
      }
      turn_direction(space_, rows_.own, work_, beta, direction_);
      halo_->share(direction_.data());
      const double alpha =
          energy / communicator_->sum(multiply_own_rows(space_, rows_, direction_, work_));
      progress.gave_up = !(alpha > 0 && is_finite(alpha));
      if (progress.gave_up) {
        break;
      }
      norm = std::sqrt(communicator_->sum(
          step_along(space_, rows_.own, alpha, direction_, work_, solution_, residual)));
      ++progress.iterations;
    }
    copy(space_, solution_, vector);
    return progress;
  }

private:
  ExecutionSpace space_;
  Communicator* communicator_;
  OwnRows rows_;
  const Halo* halo_;
  std::unique_ptr<Pfmg> cycle_;
  /// It has the ghosts' entries too.
  Array<double> direction_;
  Array<double> solution_;
  /// The preconditioned residual, and then the direction's product with the matrix.
  Array<double> work_;
};

} // namespace

std::unique_ptr<HypreSystem> make_pfmg_system(const ExecutionSpace& space,
                                              Communicator& communicator, const OwnRows& rows,
                                              const Halo& halo, const BoxCells& box) {
  std::unique_ptr<Pfmg> cycle = make_pfmg(space, communicator, rows, box);
  if (!cycle) {
    return nullptr;
  }
  return std::make_unique<PfmgSystem>(space, communicator, rows, halo, std::move(cycle));
}

} // namespace anisoflux::detail
