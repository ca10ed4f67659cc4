#include "linalg/amg/fused_cycle.hpp"
#include "linalg/amg/hierarchy.hpp"
#include "linalg/amg/smoothers/list.hpp"

#include <optional>

namespace anisoflux::detail {
namespace {

template <class Real>
void form_residual(const ExecutionSpace& space, const SlicedMatrix<Real>& matrix,
                   const Array<const Real>& b, const Array<const Real>& x, const Array<Real>& r) {
  RowLauncher<Real>(space, matrix)
      .each(
          "anisoflux::linalg::residual",
          KOKKOS_LAMBDA(Row i, Real product) { r(i) = b(i) - product; },
          SlicedProduct<Real>{matrix, x});
}

template <class Real>
void add_prolonged(const ExecutionSpace& space, const Array<const Interpolant>& prolongation,
                   const Array<const Real>& coarse, const Array<Real>& fine) {
  for_each(
      space, "anisoflux::linalg::prolong", prolongation.extent_int(0), KOKKOS_LAMBDA(Index row) {
        const Interpolant& interpolant = prolongation(row);
        read_ahead(&interpolant);
        read_ahead(&fine(row), 1024);
        Real total = 0;
        for (int k = 0; k < Interpolant::width; ++k) {
          total += interpolant.weights[k] * coarse(interpolant.columns[k]);
        }
        fine(row) += total;
      });
}

template <class Real>
void solve_densely(const ExecutionSpace& space, const Table<const double>& inverse, double scale,
                   const Array<const Real>& b, const Array<Real>& x) {
  const Index size = inverse.extent_int(0);
  for_each(
      space, "anisoflux::linalg::dense_solve", x.extent_int(0), KOKKOS_LAMBDA(Index row) {
        double total = 0; // and so in the padding
        for (Index column = 0; column < size && row < size; ++column) {
          total += inverse(row, column) * b(column);
        }
        x(row) = static_cast<Real>(total / scale);
      });
}

template <class Real> class Multigrid final : public ApproximateInverse<Real> {
public:
  Multigrid(const ExecutionSpace& space, const Hierarchy& hierarchy)
      : space_(space), hierarchy_(hierarchy) {
    for (const Hierarchy::Level& level : hierarchy.levels()) {
      const Index rows = level.matrix.count();
      const Index own_rows = stages_.empty() ? 0 : rows; // the caller has the finest b and x
      const auto matrix = make_sliced<Real>(space, level.matrix, hierarchy.target());
      const double share = static_cast<double>(level.matrix.nonzeros) /
                           static_cast<double>(hierarchy.matrix().nonzeros);
      stages_.push_back(
          {matrix,
           Smoothers::make<Real>({space, level.matrix, matrix, hierarchy.is_symmetric(), share,
                                  hierarchy.smoothed_anisotropy()}),
           make_vector<Real>(space, "anisoflux::linalg::level_rhs", own_rows),
           make_vector<Real>(space, "anisoflux::linalg::level_solution", own_rows),
           make_vector<Real>(space, "anisoflux::linalg::level_spare", rows)});
      products_ += share * (2 * stages_.back().smoother->steps() + 1); // the transfers count 1
    }
    if (!hierarchy.is_filtered()) {
      operator_ = make_operator<SlicedProduct<Real>>(stages_[0].matrix);
    } else if (hierarchy.target() == Target::cpu) {
      // The whole matrix is then read once an iteration, and does not repay a copy.
      operator_ = make_operator<RowsProduct<Real>>(hierarchy.matrix());
    } else {
      whole_ = make_sliced<Real>(space, hierarchy.matrix(), hierarchy.target());
      operator_ = make_operator<SlicedProduct<Real>>(whole_);
    }
    if (hierarchy.target() == Target::gpu && FusedCycle<Real>::suits(stages_)) {
      fused_.emplace(space, hierarchy, stages_);
    }
    update();
  }

  const Operator<Real>& matrix() const override { return *operator_; }

  double cost() const override { return products_ * sizeof(Real) / sizeof(float); }

  void update() override {
    const double scale = operator_->scale = hierarchy_.scale();
    for (std::size_t l = 0; l < stages_.size(); ++l) {
      const Hierarchy::Level& level = hierarchy_.levels()[l];
      load_values(space_, level.matrix, scale, jacobi_bound, level.balance, stages_[l].matrix);
      stages_[l].smoother->update(scale);
    }
    if (whole_.rows > 0) {
      load_values(space_, hierarchy_.matrix(), scale, jacobi_bound, {}, whole_);
    }
  }

  void apply(const Array<const Real>& r, const Array<Real>& z) const override {
    if (fused_) {
      fused_->apply(r, z, {}, {});
    } else {
      cycle(0, r, z);
    }
  }

  void apply_and_dot(const ExecutionSpace& space, const Array<const Real>& r, const Array<Real>& z,
                     const Array<const Real>& q, const Array<double>& dot) const override {
    if (fused_) {
      fused_->apply(r, z, q, dot);
    } else {
      ApproximateInverse<Real>::apply_and_dot(space, r, z, q, dot);
    }
  }

private:
  using Stage = CycleLevel<Real>;

  template <class Product> auto make_operator(const decltype(Product::matrix)& stored) const {
    return std::make_unique<StoredOperator<Real, Product>>(space_, stored, stages_[0].matrix.rows,
                                                           hierarchy_.target());
  }

  // NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels
  void cycle(std::size_t l, const Array<const Real>& b, const Array<Real>& x) const {
    const Stage& stage = stages_[l];
    const bool is_last = l + 1 == stages_.size();
    if (is_last && hierarchy_.inverse().size() > 0) {
      solve_densely<Real>(space_, hierarchy_.inverse(), hierarchy_.scale(), b, x);
      return;
    }
    // The two sweeps swap these equally often, so the result ends in x.
    Array<Real> current = x;
    Array<Real> other = stage.spare;
    stage.smoother->smooth(SweepPlace::before, b, current, other);
    if (!is_last) {
      const Hierarchy::Level& level = hierarchy_.levels()[l];
      const Stage& next = stages_[l + 1];
      form_residual<Real>(space_, stage.matrix, b, current, other);
      restrict_to<Real>(space_, level.restriction, other, next.b);
      cycle(l + 1, next.b, next.x);
      add_prolonged<Real>(space_, level.prolongation.rows, next.x, current);
    }
    stage.smoother->smooth(SweepPlace::after, b, current, other);
  }

  ExecutionSpace space_;
  const Hierarchy& hierarchy_;
  std::unique_ptr<Operator<Real>> operator_;
  std::vector<Stage> stages_;
  /// On a GPU, the caller's matrix if the finest level is filtered.
  SlicedMatrix<Real> whole_;
  std::optional<FusedCycle<Real>> fused_;
  double products_ = 1;
};

} // namespace

template <class Real>
std::unique_ptr<ApproximateInverse<Real>> make_multigrid(const ExecutionSpace& space,
                                                         const Hierarchy& hierarchy) {
  return std::make_unique<Multigrid<Real>>(space, hierarchy);
}

template std::unique_ptr<ApproximateInverse<float>> make_multigrid(const ExecutionSpace&,
                                                                   const Hierarchy&);
template std::unique_ptr<ApproximateInverse<double>> make_multigrid(const ExecutionSpace&,
                                                                    const Hierarchy&);

} // namespace anisoflux::detail
