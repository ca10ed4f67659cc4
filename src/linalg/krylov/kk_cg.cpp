#include "linalg/krylov/krylov.hpp"
#include "linalg/matrix/kk_compat.hpp"
#include "linalg/matrix/kk_spmv.hpp"

#include <KokkosBlas1_axpby.hpp>
#include <KokkosBlas1_dot.hpp>

#include <cmath>

namespace anisoflux::detail {
namespace {

/// The flexible conjugate gradients of cg.hpp, with each product, sum and update a call of Kokkos
/// Kernels. It multiplies by the caller's own rows.
class KkCg final : public Krylov {
public:
  KkCg(const ExecutionSpace& space, const SparseMatrix& matrix,
       const ApproximateInverse<double>& inverse)
      : space_(space), rows_(matrix.rows()),
        matrix_(matrix.offsets, matrix.columns, matrix.values, rows_), inverse_(inverse),
        r_(make_vector<double>(space, "anisoflux::linalg::cg_residual", rows_)),
        z_(make_vector<double>(space, "anisoflux::linalg::cg_preconditioned", rows_)),
        p_(make_vector<double>(space, "anisoflux::linalg::cg_direction", rows_)),
        q_(make_vector<double>(space, "anisoflux::linalg::cg_product", rows_)) {}

  void run(Iteration& iteration) override {
    const double scale = inverse_.matrix().scale;
    double curvature = 0; // p·A p of the last direction, if there is one
    while (iteration.replace_residual(r_)) {
      for (bool due = false; !due;) {
        if (curvature == 0) {
          inverse_.apply(r_, p_);
        } else {
          inverse_.apply(r_, z_);
          combine(1, z_, -dot(z_, q_) / curvature, p_);
        }
        matrix_.multiply(space_, scale, p_, q_);
        curvature = dot(p_, q_);
        const double alpha = dot(p_, r_) / curvature;
        if (!(curvature > 0) || !is_finite(curvature) || !is_finite(alpha)) {
          iteration.break_down();
          break;
        }
        combine(alpha * iteration.unit() * scale, p_, 1, iteration.x());
        combine(-alpha, q_, 1, r_);
        due = iteration.advance(std::sqrt(dot(r_, r_)));
      }
    }
  }

private:
  double dot(const Array<double>& x, const Array<double>& y) const {
    const KkView<const double> left(x.data(), rows_);
    const KkView<const double> right(y.data(), rows_);
    double result = 0;
    on_instance(space_, [&](const auto&... on) { result = KokkosBlas::dot(on..., left, right); });
    return result;
  }

  /// y = a x + b y
  void combine(double a, const Array<double>& x, double b, const Array<double>& y) const {
    const KkView<const double> from(x.data(), rows_);
    const KkView<double> to(y.data(), rows_);
    on_instance(space_, [&](const auto&... on) { KokkosBlas::axpby(on..., a, from, b, to); });
  }

  ExecutionSpace space_;
  Index rows_;
  KkSpmv<double> matrix_;
  const ApproximateInverse<double>& inverse_;
  Array<double> r_;
  Array<double> z_;
  Array<double> p_;
  Array<double> q_;
};

} // namespace

std::unique_ptr<Krylov> make_kk_cg(const ExecutionSpace& space, const SparseMatrix& matrix,
                                   const ApproximateInverse<double>& inverse) {
  return std::make_unique<KkCg>(space, matrix, inverse);
}

} // namespace anisoflux::detail
