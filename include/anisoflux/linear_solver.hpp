#pragma once

#include <anisoflux/options.hpp>
#include <anisoflux/sparse_matrix.hpp>

#include <memory>

namespace anisoflux {

namespace detail {
class LinearEngine;
}

enum class Symmetry { symmetric, general };

struct LinearReport {
  Method method = Method::automatic;
  int iterations = 0;
  /// The true residual, relative to the right-hand side.
  double residual = 0;
};

/// A preconditioned Krylov solver for any sparse matrix with a positive diagonal.
class LinearSolver {
public:
  explicit LinearSolver(LinearOptions options = {}, const ExecutionSpace& space = {});
  LinearSolver(LinearSolver&& other) noexcept;
  LinearSolver& operator=(LinearSolver&& other) noexcept;
  ~LinearSolver();

  /// Builds the preconditioner and the workspace. The matrix is shared, not copied.
  void setup(const SparseMatrix& matrix, Symmetry symmetry);
  /// Follows a change in the values of that matrix, keeping the preconditioner's structure.
  void update();
  /// Starts from `x`. Throws ConvergenceError, leaving the last iterate in `x`.
  LinearReport solve(const Array<const double>& rhs, const Array<double>& x);

private:
  std::unique_ptr<detail::LinearEngine> engine_;
};

} // namespace anisoflux
