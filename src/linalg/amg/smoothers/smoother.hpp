#pragma once

#include "linalg/matrix/products.hpp"

#include <vector>

namespace anisoflux::detail {

/// A matrix's Jacobi weights W keep the eigenvalues of W A below this. Nearer to 2 damps smooth
/// errors faster and the roughest ones more slowly.
inline constexpr double jacobi_bound = 1.7;

/// What a smoother is made from. Its arrays follow every update of the matrix.
template <class Real> struct SmootherLevel {
  ExecutionSpace space;
  /// The level's matrix as the hierarchy holds it, and its scaled copy A, which is the one to
  /// solve.
  Rows rows;
  SlicedMatrix<Real> matrix;
  bool is_symmetric;
  /// The level's entries, relative to those of the caller's matrix.
  double share;
  /// The anisotropy that the coarsening leaves to the smoother; 1 if it follows the matrix.
  double anisotropy;
};

/// The sweep before the coarse correction starts from x = 0, and must not read x.
enum class SweepPlace { before, after };

/// Damps the rough errors on one level. Each kind is constructed from a SmootherLevel, says in a
/// static `suits(level)` where it is to be used, and has a line in list.hpp.
template <class Real> struct Smoother : Interface {
  /// The work of a sweep, in products with A.
  virtual int steps() const = 0;
  /// If a sweep is nothing but steps x += factor W (b − A x), their factors. A GPU then joins those
  /// steps with the transfers, and does not call `smooth`.
  virtual std::vector<double> jacobi_factors() const { return {}; }
  /// Follows a change in the values. A is now `scale` times the level's `rows`.
  virtual void update(double /*scale*/) {}
  /// Improves x towards A x = b, and may swap it with `spare`, equally often in both sweeps. For a
  /// symmetric matrix, each sweep must be the adjoint of the other.
  virtual void smooth(SweepPlace sweep, const Array<const Real>& b, Array<Real>& x,
                      Array<Real>& spare) const = 0;
};

} // namespace anisoflux::detail
