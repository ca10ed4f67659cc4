#pragma once

#include "linalg/amg/smoothers/smoother.hpp"

#include <cmath>
#include <utility>

namespace anisoflux::detail {

/// The rough errors that are constant along the field lines have eigenvalues down to 1 /
/// anisotropy, and a polynomial reaches those at a degree of about √anisotropy.
struct FourthKindParameters {
  /// Steps in each sweep, over that root. Fewer take as much longer to converge, with more
  /// reductions.
  double steps_by_root = 0.5;
  /// Beyond this many, a step saves less than it costs.
  int most_steps = 64;
};

/// Chebyshev's polynomials of the fourth kind, by their three-term recurrence, which is stable at
/// any degree. Lottes, Numer. Linear Algebra Appl. 30 (2023).
template <class Real> class FourthKind final : public Smoother<Real> {
public:
  explicit FourthKind(const SmootherLevel<Real>& level, const FourthKindParameters& parameters = {})
      : level_(level) {
    const double steps =
        min<double>(parameters.steps_by_root * std::sqrt(level.anisotropy), parameters.most_steps);
    steps_ = static_cast<int>(std::ceil(steps));
  }

  static bool suits(const SmootherLevel<Real>& level) { return level.anisotropy > 1; }
  int steps() const override { return steps_; }

  void smooth(SweepPlace sweep, const Array<const Real>& b, Array<Real>& x,
              Array<Real>& spare) const override {
    const RowLauncher<Real> rows(level_.space, level_.matrix);
    const auto weights = level_.matrix.weights;
    // `spare` holds the iterate before x, and then receives the one after.
    for (int k = 1; k <= steps_; ++k, std::swap(x, spare)) {
      const auto factor = static_cast<Real>((8.0 * k - 4) / (2 * k + 1) / jacobi_bound);
      const auto momentum = static_cast<Real>((2.0 * k - 3) / (2 * k + 1));
      if (k == 1 && sweep == SweepPlace::before) {
        rows.each(
            "anisoflux::linalg::start_recurrence", KOKKOS_LAMBDA(Row i) {
              x(i) = 0;
              spare(i) = factor * weights(i) * b(i);
            });
      } else {
        const Array<const Real> previous = k == 1 ? x : spare;
        const auto step = KOKKOS_LAMBDA(Row i, Real product) {
          spare(i) =
              x(i) + (momentum * (x(i) - previous(i)) + factor * weights(i) * (b(i) - product));
        };
        rows.each("anisoflux::linalg::recur", step, SlicedProduct<Real>{level_.matrix, x});
      }
    }
  }

private:
  SmootherLevel<Real> level_;
  int steps_;
};

} // namespace anisoflux::detail
