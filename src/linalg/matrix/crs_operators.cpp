#include "linalg/matrix/crs_operators.hpp"

#include "linalg/matrix/kk_spmv.hpp"
#include "linalg/matrix/products.hpp"

namespace anisoflux::detail {
namespace {

class ExactRows final : public ExactMatrix {
public:
  ExactRows(const ExecutionSpace& space, const SparseMatrix& matrix, Target target)
      : space_(space), rows_(rows_of(matrix)) {
    if (target == Target::gpu) {
      spmv_ = {matrix.offsets, matrix.columns, matrix.values, matrix.rows()};
      product_ = allocate<double>(space, "anisoflux::linalg::exact_product", matrix.rows());
    }
  }

  double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                  const Array<float>& r) const override {
    return subtract(b, x, factor, r);
  }
  double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                  const Array<double>& r) const override {
    return subtract(b, x, factor, r);
  }
  double magnitude(const Array<const double>& x, double factor) const override {
    return magnitude_squares(space_, rows_, {rows_.count()}, x, factor);
  }

  template <class Real>
  double subtract(const Array<const double>& b, const Array<const double>& x, double factor,
                  const Array<Real>& r) const {
    if (!spmv_ || x.size() == 0) {
      return residual_squares(space_, rows_, {rows_.count()}, b, x, factor, r);
    }
    const auto product = product_;
    spmv_.multiply(space_, 1, x, product);
    return sum(
        space_, "anisoflux::linalg::true_residual", rows_.count(), KOKKOS_LAMBDA(Index i) {
          const double value = factor * (b(i) - product(i));
          r(i) = static_cast<Real>(value);
          return value * value;
        });
  }

private:
  ExecutionSpace space_;
  Rows rows_;
  KkSpmv<double> spmv_;
  Array<double> product_;
};

class KkOperator final : public Operator<double> {
public:
  KkOperator(const ExecutionSpace& space, const SparseMatrix& matrix)
      : space_(space), spmv_(matrix.offsets, matrix.columns, matrix.values, matrix.rows()) {
    rows = matrix.rows();
    target = Target::gpu;
  }

  void multiply(const Array<const double>& x, const Array<double>& y) const override {
    spmv_.multiply(space_, scale, x, y);
    fill(space_, Array<double>(y, std::make_pair(rows, y.extent_int(0))), 0.0);
  }

  void multiply_and_dot(const Array<const double>& x, const Array<double>& y,
                        const Array<const double>& r, const Array<double>& dots) const override {
    multiply(x, y);
    RowLauncher<double>(space_, *this)
        .sum_into(
            dots, "anisoflux::linalg::dots", KOKKOS_LAMBDA(Row i) {
              return Addends<double, 2>{{x(i) * y(i), x(i) * r(i)}};
            });
  }

private:
  ExecutionSpace space_;
  KkSpmv<double> spmv_;
};

} // namespace

std::unique_ptr<ExactMatrix> make_exact_matrix(const ExecutionSpace& space,
                                               const SparseMatrix& matrix, Target target) {
  return std::make_unique<ExactRows>(space, matrix, target);
}

std::unique_ptr<Operator<double>> make_crs_operator(const ExecutionSpace& space,
                                                    const SparseMatrix& matrix, Target target) {
  if (target == Target::gpu) {
    return std::make_unique<KkOperator>(space, matrix);
  }
  return std::make_unique<StoredOperator<double, RowsProduct<double>>>(space, rows_of(matrix),
                                                                       matrix.rows(), target);
}

} // namespace anisoflux::detail
