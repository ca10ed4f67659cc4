#include "linalg/preconditioned.hpp"
#include "linalg/sliced_kernels.hpp"

namespace anisoflux::detail {
namespace {

class Diagonal final : public Preconditioned<double> {
public:
  Diagonal(const ExecutionSpace& space, const Rows& rows, Preconditioner kind, Target target)
      : space_(space), rows_(rows), kind_(kind), matrix_(make_sliced<double>(space, rows, target)) {
    update();
  }

  const SlicedMatrix<double>& matrix() const override { return matrix_; }
  double scale() const override { return scale_; }
  void update() override {
    const auto values = rows_.values;
    const double largest = reduce<Kokkos::Max<double>>(
        space_, "anisoflux::linalg::largest", values.extent_int(0),
        KOKKOS_LAMBDA(Index k, double& partial) { partial = max(partial, values(k)); });
    scale_ = largest > 0 ? 1 / power_of_two_near(largest) : 1;
    load_values(space_, rows_, scale_, infinity, {}, matrix_);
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
  double scale_ = 1;
};

} // namespace

std::unique_ptr<Preconditioned<double>>
make_diagonal(const ExecutionSpace& space, const Rows& matrix, Preconditioner kind, Target target) {
  return std::make_unique<Diagonal>(space, matrix, kind, target);
}

} // namespace anisoflux::detail
