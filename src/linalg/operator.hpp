#pragma once

// All that a Krylov method sees of a linear system. Its vectors are padded as those of
// `make_vector`, and whoever writes one sets its padding to zero. Sums stay on the device, so that
// the host need not wait for them.

#include "linalg/linear_engine.hpp"
#include "linalg/matrix/vectors.hpp"

namespace anisoflux::detail {

/// Products with A, which is the caller's matrix times `scale`, in the precision `Real`.
template <class Real> struct Operator : Interface {
  /// y = A x
  virtual void multiply(const Array<const Real>& x, const Array<Real>& y) const = 0;
  /// The same, and sets the two `dots` to x·y and x·r from the same pass over memory.
  virtual void multiply_and_dot(const Array<const Real>& x, const Array<Real>& y,
                                const Array<const Real>& r, const Array<double>& dots) const = 0;

  Index rows = 0;
  Target target = native_target;
  /// A power of two that keeps the entries within the range of `Real`.
  double scale = 1;
};

/// The caller's matrix A, unscaled and in double precision, by which a solution is judged.
struct ExactMatrix : Interface {
  /// Sets r to factor (b − A x), and returns the sum of its squares. An empty `x` stands for zero.
  /// Only r is padded, and its padding may be left alone.
  virtual double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                          const Array<float>& r) const = 0;
  virtual double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                          const Array<double>& r) const = 0;
  /// The sum of the squares of factor |A| |x|, which bounds the rounding of a residual.
  virtual double magnitude(const Array<const double>& x, double factor) const = 0;
};

/// A preconditioner.
template <class Real> struct ApproximateInverse : Interface {
  /// The operator that it inverts. The two often share their storage, and are updated together.
  virtual const Operator<Real>& matrix() const = 0;
  /// Follows a change in the values of the caller's matrix.
  virtual void update() = 0;
  /// z ≈ A⁻¹ r, for distinct vectors.
  virtual void apply(const Array<const Real>& r, const Array<Real>& z) const = 0;
  /// The same, and sets the one entry of `dot` to z·q. That takes a pass of its own, unless an
  /// override joins it to the last one of `apply`.
  virtual void apply_and_dot(const ExecutionSpace& space, const Array<const Real>& r,
                             const Array<Real>& z, const Array<const Real>& q,
                             const Array<double>& dot) const;
  /// The rough work of an iteration with it, in single-precision products with the matrix.
  virtual double cost() const { return 30; }
};

} // namespace anisoflux::detail
