#pragma once

#include "distributed/communicator.hpp"

#include <anisoflux/connectivity.hpp>
#include <anisoflux/options.hpp>

#include <memory>

namespace anisoflux::detail {

/// Throws InputError, naming the `items`, if there are more than hypre's global index can count.
void require_hypre_can_number(double count, const char* items);

/// A rank's own rows of a matrix, on the host.
struct OwnRows {
  /// The global numbers of the rank's first row, and of each unknown that it knows.
  std::int64_t first = 0;
  const std::vector<std::int64_t>* numbers = nullptr;
  /// Those of the rank's unknowns whose rows it owns, in the order of their numbers.
  const std::vector<Index>* own = nullptr;
  /// A row for each of the rank's unknowns.
  IndexLists columns;
  std::vector<double> values;
};

/// A ParCSR matrix with its Krylov method and preconditioner. All calls are collective.
class HypreSystem {
public:
  /// `options.method` is `cg` or `gmres`.
  HypreSystem(Communicator& communicator, OwnRows rows, const LinearOptions& options,
              int dimension);
  HypreSystem(const HypreSystem&) = delete;
  HypreSystem& operator=(const HypreSystem&) = delete;
  ~HypreSystem();

  /// Of this rank's rows.
  std::int64_t nonzeros() const { return nonzeros_; }

  /// Replaces a right-hand side of about unit norm by the solution, found from a zero start.
  /// Returns the iterations. Whether they were enough is for the caller to judge.
  int solve(std::vector<double>& vector, double tolerance, int max_iterations);

private:
  struct Objects;

  void fill_matrix(const OwnRows& rows);
  void set_up_solver(const LinearOptions& options, int dimension);
  void check_status();

  Communicator* communicator_;
  std::unique_ptr<Objects> objects_;
  /// hypre gets the matrix times this, since some of its thresholds are absolute.
  double scale_ = 1;
  std::int64_t nonzeros_ = 0;
};

} // namespace anisoflux::detail
