#pragma once

// All that a Krylov method sees of a linear system. Its vectors come from `make_vector`.

#include "linalg/linear_engine.hpp"
#include "linalg/matrix/vectors.hpp"

#include <array>

namespace anisoflux::detail {

/// Products with A, which is the caller's matrix times `scale`, in the precision `Real`.
template <class Real> struct Operator : Interface {
  /// y = A x
  virtual void multiply(const Array<const Real>& x, const Array<Real>& y) const = 0;
  /// The same, and returns x·y and x·r from the same pass over memory.
  virtual std::array<double, 2> multiply_and_dot(const Array<const Real>& x, const Array<Real>& y,
                                                 const Array<const Real>& r) const = 0;

  Index rows = 0;
  Target target = native_target;
  /// A power of two that keeps the entries within the range of `Real`.
  double scale = 1;
};

/// A preconditioner.
template <class Real> struct ApproximateInverse : Interface {
  /// The operator that it inverts. The two often share their storage, and are updated together.
  virtual const Operator<Real>& matrix() const = 0;
  /// Follows a change in the values of the caller's matrix.
  virtual void update() = 0;
  /// z ≈ A⁻¹ r, for distinct vectors.
  virtual void apply(const Array<const Real>& r, const Array<Real>& z) const = 0;
  /// The rough work of an iteration with it, in single-precision products with the matrix.
  virtual double cost() const { return 30; }
};

} // namespace anisoflux::detail
