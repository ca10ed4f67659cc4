#pragma once

#include "linalg/krylov/krylov.hpp"
#include "linalg/matrix/row_launcher.hpp"

#include <cmath>

namespace anisoflux::detail {

/// CG's step along p, from p·A p and p·r; or 0 if the method breaks down.
template <class Real> KOKKOS_FORCEINLINE_FUNCTION Real step_length(double p_q, double p_r) {
  const auto alpha = static_cast<Real>(p_r / p_q);
  return p_q > 0 && is_finite(p_q) && is_finite(alpha) ? alpha : 0;
}

/// Hands each row the step, in place of a product. A CPU then divides once for a slice.
template <class Real> struct StepLength {
  Array<const double> dots;

  template <int Lanes>
  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index /*first*/, Real (&result)[Lanes]) const {
    const Real alpha = step_length<Real>(dots(0), dots(1));
    for_lanes<Lanes>([&](int lane) { result[lane] = alpha; });
  }
};

/// Flexible conjugate gradients: each direction is made conjugate to the last explicitly, so the
/// method tolerates a rounded preconditioner and the replacement of its residual.
/// Notay, SIAM J. Sci. Comput. 22 (2000). The host waits once in an iteration, for the residual.
template <class Real> class ConjugateGradients final : public Krylov {
public:
  ConjugateGradients(const ExecutionSpace& space, const ApproximateInverse<Real>& inverse)
      : space_(space), inverse_(inverse), r_(vector("anisoflux::linalg::cg_residual")),
        z_(vector("anisoflux::linalg::cg_preconditioned")),
        p_(vector("anisoflux::linalg::cg_direction")), q_(vector("anisoflux::linalg::cg_product")),
        dots_(allocate<double>(space, "anisoflux::linalg::cg_dots", 2)),
        coupling_(allocate<double>(space, "anisoflux::linalg::cg_coupling", 1)) {}

  void run(Iteration& iteration) override {
    double curvature = 0; // p·A p of the last direction, if there is one
    while (iteration.replace_residual(r_)) {
      // x lags by one step, which it takes when p is next read.
      double step = 0;
      for (bool due = false; !due;) {
        if (curvature == 0) {
          inverse_.apply(r_, p_);
        } else {
          inverse_.apply_and_dot(space_, r_, z_, q_, coupling_);
          turn(curvature, step, iteration.x());
        }
        step = 0;
        inverse_.matrix().multiply_and_dot(p_, q_, r_, dots_);
        const auto [squares, p_q, p_r] = descend();
        if (!(p_q > 0) || !is_finite(p_q) || !is_finite(p_r)) {
          iteration.break_down();
          break;
        }
        curvature = p_q;
        step = step_length<Real>(p_q, p_r) * iteration.unit() * inverse_.matrix().scale;
        due = iteration.advance(std::sqrt(squares));
      }
      if (step != 0) {
        add_scaled(space_, step, p_, iteration.x(), {inverse_.matrix().rows});
      }
    }
  }

  // The kernels are public because nvcc demands it.

  /// x += step p, then p = z − (z·q / curvature) p
  void turn(double curvature, double step, const Array<double>& x) const {
    const auto z = z_;
    const auto p = p_;
    const auto coupling = coupling_;
    const double factor = -1 / curvature;
    for_each(
        space_, "anisoflux::linalg::cg_turn", x.extent_int(0), KOKKOS_LAMBDA(Index i) {
          const auto beta = static_cast<Real>(factor * coupling(0));
          const Real direction = p(i);
          p(i) = z(i) + beta * direction;
          x(i) += step * direction;
        });
  }

  /// r −= alpha q; returns r·r, and the p·q and p·r that gave alpha.
  std::array<double, 3> descend() const {
    const auto q = q_;
    const auto r = r_;
    const auto body = KOKKOS_LAMBDA(Row i, Real alpha) {
      const Real product = q(i); // not finite after some breakdowns, even in the padding
      const Real value = r(i) - alpha * (alpha != 0 ? product : 0);
      r(i) = value;
      return Addends<Real, 1>{{value * value}};
    };
    return rows().template sum_and_fetch<1, 2>(dots_, "anisoflux::linalg::cg_descend", body,
                                               StepLength<Real>{dots_});
  }

private:
  RowLauncher<Real> rows() const { return {space_, inverse_.matrix()}; }
  Array<Real> vector(const char* label) const {
    return make_vector<Real>(space_, label, inverse_.matrix().rows);
  }

  ExecutionSpace space_;
  const ApproximateInverse<Real>& inverse_;
  Array<Real> r_;
  Array<Real> z_;
  Array<Real> p_;
  Array<Real> q_;
  /// p·q and p·r
  Array<double> dots_;
  /// z·q
  Array<double> coupling_;
};

} // namespace anisoflux::detail
