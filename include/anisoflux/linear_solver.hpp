#pragma once

/// @file
/// The linear solver, for matrices of your own.

#include <anisoflux/options.hpp>
#include <anisoflux/sparse_matrix.hpp>

#include <memory>

namespace anisoflux {

namespace detail {
class LinearEngine;
}

/// What the caller knows of a matrix.
enum class Symmetry {
  /// Symmetric positive definite, so that CG applies.
  symmetric,
  /// Any other.
  general
};

/// What one linear solve did.
struct LinearReport {
  /// The method that was used.
  Method method = Method::automatic;
  /// The number of Krylov iterations.
  int iterations = 0;
  /// The true residual, relative to the right-hand side.
  double residual = 0;
};

/// A preconditioned Krylov solver for any sparse matrix with a positive diagonal.
class LinearSolver {
public:
  /// A solver without a matrix yet: call `setup` next.
  explicit LinearSolver(LinearOptions options = {}, const ExecutionSpace& space = {});
  /// Takes over the other's matrix and preconditioner.
  LinearSolver(LinearSolver&& other) noexcept;
  /// Takes over the other's matrix and preconditioner.
  LinearSolver& operator=(LinearSolver&& other) noexcept;
  ~LinearSolver();

  /// Builds the preconditioner and the workspace. The matrix is shared, not copied.
  void setup(const SparseMatrix& matrix, Symmetry symmetry);
  /// Follows a change in the values of that matrix, keeping the preconditioner's structure.
  void update();
  /// Solves for `x`, starting from the values that it holds. Throws ConvergenceError, leaving the
  /// last iterate in `x`.
  LinearReport solve(const Array<const double>& rhs, const Array<double>& x);

private:
  std::unique_ptr<detail::LinearEngine> engine_;
};

} // namespace anisoflux
