#pragma once

#include "linalg/amg/smoothers/jacobi.hpp"

namespace anisoflux::detail {

struct ChebyshevParameters {
  /// Steps in each sweep. More save iterations, at a product each.
  int degree = 2;
  /// It damps the eigenvalues above this share of the largest; a wider range is damped less.
  double rough_share = 0.12;
};

/// Jacobi steps whose factors are the reciprocal roots of a Chebyshev polynomial.
/// Adams, Brezina, Hu and Tuminaro, J. Comput. Phys. 188 (2003).
template <class Real> struct Chebyshev final : Jacobi<Real> {
  explicit Chebyshev(const SmootherLevel<Real>& level, const ChebyshevParameters& parameters = {})
      : Jacobi<Real>(level, {factors(parameters.degree, parameters.rough_share)}) {}

  /// Where a second step is cheap. The polynomial amplifies the complex eigenvalues of convection.
  static bool suits(const SmootherLevel<Real>& level) {
    constexpr double cheap_share = 0.3; // a smaller level adds little to the cycle's cost
    constexpr double short_row = 8;     // on shorter rows the transfers cost more than a step
    return level.is_symmetric &&
           (level.share < cheap_share || level.rows.nonzeros < short_row * level.rows.count());
  }

  static std::vector<double> factors(int degree, double rough) {
    std::vector<double> result(degree);
    for (int step = 0; step < degree; ++step) {
      const double cosine = std::cos(std::acos(-1.0) * (step + 0.5) / degree);
      result[step] = 2 / (jacobi_bound * (1 + rough + (1 - rough) * cosine));
    }
    return result;
  }
};

} // namespace anisoflux::detail
