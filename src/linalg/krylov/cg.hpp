#pragma once

#include "linalg/krylov/krylov.hpp"
#include "linalg/matrix/row_launcher.hpp"

#include <cmath>

namespace anisoflux::detail {

/// Flexible conjugate gradients: each direction is made conjugate to the last explicitly, so the
/// method tolerates a rounded preconditioner and the replacement of its residual.
/// Notay, SIAM J. Sci. Comput. 22 (2000).
template <class Real> class ConjugateGradients final : public Krylov {
public:
  ConjugateGradients(const ExecutionSpace& space, const ApproximateInverse<Real>& inverse)
      : space_(space), inverse_(inverse), r_(vector("anisoflux::linalg::cg_residual")),
        z_(vector("anisoflux::linalg::cg_preconditioned")),
        p_(vector("anisoflux::linalg::cg_direction")), q_(vector("anisoflux::linalg::cg_product")) {
  }

  void run(Iteration& iteration) override {
    double curvature = 0; // p·A p of the last direction, if there is one
    while (iteration.replace_residual(r_)) {
      // x lags by one step, which it takes when p is next read.
      double step = 0;
      for (bool due = false; !due;) {
        if (curvature == 0) {
          inverse_.apply(r_, p_);
        } else {
          inverse_.apply(r_, z_);
          turn(-coupling() / curvature, step, iteration.x());
        }
        step = 0;
        const auto [p_q, p_r] = inverse_.matrix().multiply_and_dot(p_, q_, r_);
        if (!(p_q > 0) || !is_finite(p_q) || !is_finite(p_r)) {
          iteration.break_down();
          break;
        }
        curvature = p_q;
        const auto alpha = static_cast<Real>(p_r / p_q);
        step = alpha * iteration.unit() * inverse_.matrix().scale;
        due = iteration.advance(descend(alpha));
      }
      if (step != 0) {
        add_scaled(space_, step, p_, iteration.x(), {inverse_.matrix().rows});
      }
    }
  }

  // The kernels are public because nvcc demands it.

  /// z·q
  double coupling() const {
    const auto z = z_;
    const auto q = q_;
    return rows().template sum<1>(
        "anisoflux::linalg::cg_coupling",
        KOKKOS_LAMBDA(Row i) { return Addends<Real, 1>{{z(i) * q(i)}}; })[0];
  }

  /// x += step p, then p = z + beta p
  void turn(double beta, double step, const Array<double>& x) const {
    const auto z = z_;
    const auto p = p_;
    const auto factor = static_cast<Real>(beta);
    for_each(
        space_, "anisoflux::linalg::cg_turn", x.extent_int(0), KOKKOS_LAMBDA(Index i) {
          x(i) += step * p(i);
          p(i) = z(i) + factor * p(i);
        });
  }

  /// r −= alpha q; returns its norm.
  double descend(Real alpha) const {
    const auto q = q_;
    const auto r = r_;
    return std::sqrt(rows().template sum<1>(
        "anisoflux::linalg::cg_descend", KOKKOS_LAMBDA(Row i) {
          const Real value = r(i) - alpha * q(i);
          r(i) = value;
          return Addends<Real, 1>{{value * value}};
        })[0]);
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
};

} // namespace anisoflux::detail
