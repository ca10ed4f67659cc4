#pragma once

#include "linalg/direct/sparse_lu.hpp"
#include "linalg/krylov/iteration.hpp"
#include "linalg/matrix/rows.hpp"
#include "linalg/operator.hpp"

#include <memory>

namespace anisoflux::detail {

/// A sparse factorisation as a preconditioner, so that a Krylov method refines its answer. Vectors
/// pass through the host. Null if the build has no direct solver.
///
/// Throws InputError, here or in `update`, if the matrix is singular or the factors do not fit.
std::unique_ptr<ApproximateInverse<double>> make_direct(const ExecutionSpace& space,
                                                        const Rows& matrix);

/// Watches the solves with one pattern, and factors the matrix once that is the quicker way to end
/// one. It counts work and reads no clock, so that every run decides alike.
class DirectFallback {
public:
  DirectFallback(const ExecutionSpace& space, Rows matrix)
      : space_(space), matrix_(std::move(matrix)) {}

  /// The factorisation, or null to go on with iterations of `cost` products each.
  std::unique_ptr<ApproximateInverse<double>> review(const Iteration& iteration, double cost);

private:
  ExecutionSpace space_;
  Rows matrix_;
  /// Found when first needed, since it costs as much as dozens of iterations.
  Elimination elimination_;
  bool is_ruled_out_ = false;
};

} // namespace anisoflux::detail
