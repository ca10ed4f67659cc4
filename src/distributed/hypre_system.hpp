#pragma once

#include "distributed/own_rows.hpp"
#include "distributed/unknowns.hpp"

#include <memory>

namespace anisoflux::detail {

/// Throws InputError, naming the `items`, if there are more than hypre's global index can count.
void require_hypre_can_number(double count, const char* items);

/// A Krylov method with a preconditioner of hypre's, set up for one matrix. All calls are
/// collective, and so is making one.
class HypreSystem : public Interface {
public:
  struct Progress {
    /// Whether they were enough is for the caller to judge.
    int iterations = 0;
    /// The method does not suit the matrix, and stopped early.
    bool gave_up = false;
  };

  /// Replaces a right-hand side of unit norm by the solution, found from a zero start.
  virtual Progress solve(const Array<double>& vector, double tolerance, int max_iterations) = 0;
};

/// Compressed rows, with BoomerAMG as the multigrid. `options.method` is `cg` or `gmres`.
std::unique_ptr<HypreSystem> make_parcsr_system(const ExecutionSpace& space,
                                                Communicator& communicator, const OwnRows& rows,
                                                const LinearOptions& options, int dimension);

/// CG with PFMG, for a symmetric matrix. Null if PFMG cannot take this box or this matrix. The halo
/// is that of the unknowns, and must outlive the system.
std::unique_ptr<HypreSystem> make_pfmg_system(const ExecutionSpace& space,
                                              Communicator& communicator, const OwnRows& rows,
                                              const Halo& halo, const BoxCells& box);

} // namespace anisoflux::detail
