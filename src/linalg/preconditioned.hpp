#pragma once

#include "linalg/sliced_matrix.hpp"

#include <anisoflux/options.hpp>

#include <memory>

namespace anisoflux::detail {

/// A matrix, times `scale()`, and an approximate inverse of that, both in working precision.
template <class Real> class Preconditioned {
public:
  Preconditioned() = default;
  Preconditioned(const Preconditioned&) = delete;
  Preconditioned& operator=(const Preconditioned&) = delete;
  virtual ~Preconditioned() = default;

  virtual const SlicedMatrix<Real>& matrix() const = 0;
  virtual double scale() const = 0;
  /// Reads the values anew from what the constructor was given.
  virtual void update() = 0;
  /// z ≈ A⁻¹ r, on distinct padded vectors.
  virtual void apply(const Array<const Real>& r, const Array<Real>& z) const = 0;
};

/// For `jacobi` and `none`.
std::unique_ptr<Preconditioned<double>>
make_diagonal(const ExecutionSpace& space, const Rows& matrix, Preconditioner kind, Target target);

} // namespace anisoflux::detail
