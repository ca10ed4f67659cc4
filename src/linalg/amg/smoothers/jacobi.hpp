#pragma once

#include "linalg/amg/smoothers/smoother.hpp"

#include <utility>
#include <vector>

namespace anisoflux::detail {

struct JacobiParameters {
  /// One step x += factor W (b − A x) for each.
  std::vector<double> factors{1};
};

/// Jacobi steps with ℓ1 weights, which converge on every positive definite matrix.
/// Baker, Falgout, Kolev and Yang, SIAM J. Sci. Comput. 33 (2011).
template <class Real> class Jacobi : public Smoother<Real> {
public:
  explicit Jacobi(const SmootherLevel<Real>& level, JacobiParameters parameters = {})
      : level_(level), parameters_(std::move(parameters)) {}

  static bool suits(const SmootherLevel<Real>& /*level*/) { return true; }
  int steps() const override { return static_cast<int>(parameters_.factors.size()); }
  std::vector<double> jacobi_factors() const override { return parameters_.factors; }

  void smooth(SweepPlace sweep, const Array<const Real>& b, Array<Real>& x,
              Array<Real>& spare) const override {
    const RowLauncher<Real> rows(level_.space, level_.matrix);
    const auto weights = level_.matrix.weights;
    for (std::size_t step = 0; step < parameters_.factors.size(); ++step, std::swap(x, spare)) {
      const auto factor = static_cast<Real>(parameters_.factors[step]);
      if (sweep == SweepPlace::before && step == 0) {
        rows.each(
            "anisoflux::linalg::relax_from_zero",
            KOKKOS_LAMBDA(Row i) { spare(i) = factor * weights(i) * b(i); });
      } else {
        const auto relax = KOKKOS_LAMBDA(Row i, Real product) {
          spare(i) = x(i) + factor * weights(i) * (b(i) - product);
        };
        rows.each("anisoflux::linalg::relax", relax, SlicedProduct<Real>{level_.matrix, x});
      }
    }
  }

private:
  SmootherLevel<Real> level_;
  JacobiParameters parameters_;
};

} // namespace anisoflux::detail
