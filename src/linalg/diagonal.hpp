#pragma once

#include "linalg/matrix/products.hpp"

#include <anisoflux/options.hpp>

namespace anisoflux::detail {

/// The preconditioners `jacobi` and `none`.
class Diagonal final : public ApproximateInverse<double> {
public:
  Diagonal(const ExecutionSpace& space, const Rows& rows, Preconditioner kind, Target target)
      : space_(space), rows_(rows), kind_(kind), matrix_(make_sliced<double>(space, rows, target)),
        operator_(space, matrix_, rows.count(), target) {
    update();
  }

  const Operator<double>& matrix() const override { return operator_; }
  void update() override {
    const double largest = largest_magnitude(space_, rows_.values, {rows_.values.extent_int(0)});
    operator_.scale = largest > 0 ? 1 / power_of_two_near(largest) : 1;
    load_values(space_, rows_, operator_.scale, infinity, {}, matrix_);
  }

  void apply(const Array<const double>& r, const Array<double>& z) const override {
    if (kind_ == Preconditioner::none) {
      copy(space_, r, z);
      return;
    }
    const auto weights = matrix_.weights;
    RowLauncher<double>(space_, matrix_)
        .each(
            "anisoflux::linalg::jacobi", KOKKOS_LAMBDA(Row i) { z(i) = weights(i) * r(i); });
  }

private:
  ExecutionSpace space_;
  Rows rows_;
  Preconditioner kind_;
  SlicedMatrix<double> matrix_;
  StoredOperator<double, SlicedProduct<double>> operator_;
};

} // namespace anisoflux::detail
