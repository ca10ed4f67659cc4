#include "linalg/multigrid.hpp"

#include "linalg/sliced_kernels.hpp"

#include <utility>

namespace anisoflux::detail {
namespace {

/// The weights W keep the eigenvalues of W A below this.
constexpr double damping = 1.7;
/// A level with less than this share of the finest one's entries can afford more smoothing.
constexpr double cheap_share = 0.3;
/// So can one with fewer entries a row than this, where the transfers cost more than a step.
constexpr double short_row = 8;
constexpr int cheap_degree = 2;

/// The smoother damps the eigenvalues above this share of the largest.
constexpr double rough_share = 0.12;

/// Factors on W for the steps of a Chebyshev smoother. No step waits on a sweep through the rows.
template <class Real> std::vector<Real> smoother_factors(int degree) {
  const double pi = std::acos(-1.0);
  std::vector<Real> factors;
  for (int step = 0; step < degree; ++step) {
    const double root =
        (1 + rough_share + (1 - rough_share) * std::cos(pi * (step + 0.5) / degree)) / 2;
    factors.push_back(static_cast<Real>(degree == 1 ? 1 : 1 / (damping * root)));
  }
  return factors;
}

/// to = from + factor W (b − A from), where an empty `from` stands for zero.
template <class Real>
void relax(const ExecutionSpace& space, const SlicedMatrix<Real>& matrix, Real factor,
           const Array<const Real>& b, const Array<const Real>& from, const Array<Real>& to) {
  const auto weights = matrix.weights;
  const RowLauncher<Real> rows(space, matrix);
  if (from.extent(0) == 0) {
    rows.each(
        "anisoflux::linalg::relax_from_zero",
        KOKKOS_LAMBDA(Row i) { to(i) = factor * weights(i) * b(i); });
  } else {
    rows.each_product(
        "anisoflux::linalg::relax", from, KOKKOS_LAMBDA(Row i, Real product) {
          to(i) = from(i) + factor * weights(i) * (b(i) - product);
        });
  }
}

template <class Real>
void form_residual(const ExecutionSpace& space, const SlicedMatrix<Real>& matrix,
                   const Array<const Real>& b, const Array<const Real>& x, const Array<Real>& r) {
  RowLauncher<Real>(space, matrix)
      .each_product(
          "anisoflux::linalg::residual", x,
          KOKKOS_LAMBDA(Row i, Real product) { r(i) = b(i) - product; });
}

template <class Real>
void restrict_to(const ExecutionSpace& space, const Restriction& restriction,
                 const Array<const Real>& fine, const Array<Real>& coarse) {
  for_each(
      space, "anisoflux::linalg::restrict", restriction.offsets.extent_int(0) - 1,
      KOKKOS_LAMBDA(Index row) {
        const Index* columns = restriction.columns.data();
        const float* weights = restriction.values.data();
        const Real* values = fine.data();
        const std::int64_t end = restriction.offsets(row + 1);
        std::int64_t k = restriction.offsets(row);
        Real even = 0; // two chains of additions hide their latency
        Real odd = 0;
        for (; k + 4 <= end; k += 4) {
          read_ahead(columns + k);
          read_ahead(weights + k);
          even += weights[k] * values[columns[k]] + weights[k + 2] * values[columns[k + 2]];
          odd += weights[k + 1] * values[columns[k + 1]] + weights[k + 3] * values[columns[k + 3]];
        }
        for (; k < end; ++k) {
          even += weights[k] * values[columns[k]];
        }
        coarse(row) = even + odd;
      });
}

template <class Real>
void add_prolonged(const ExecutionSpace& space, const Array<const Interpolant>& prolongation,
                   const Array<const Real>& coarse, const Array<Real>& fine) {
  for_each(
      space, "anisoflux::linalg::prolong", prolongation.extent_int(0), KOKKOS_LAMBDA(Index row) {
        const Interpolant& interpolant = prolongation(row);
        read_ahead(&interpolant);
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

template <class Real> class Multigrid final : public Preconditioned<Real> {
public:
  Multigrid(const ExecutionSpace& space, const Hierarchy& hierarchy)
      : space_(space), hierarchy_(hierarchy) {
    for (const Hierarchy::Level& level : hierarchy.levels()) {
      const Index rows = level.matrix.count();
      const Index own_rows = stages_.empty() ? 0 : rows; // the caller has the finest b and x
      stages_.push_back({make_sliced<Real>(space, level.matrix, hierarchy.target()),
                         make_vector<Real>(space, "anisoflux::linalg::level_rhs", own_rows),
                         make_vector<Real>(space, "anisoflux::linalg::level_solution", own_rows),
                         make_vector<Real>(space, "anisoflux::linalg::level_spare", rows)});
      const double share = static_cast<double>(level.matrix.nonzeros) /
                           static_cast<double>(hierarchy.matrix().nonzeros);
      const bool has_short_rows = level.matrix.nonzeros < short_row * rows;
      // A Chebyshev polynomial amplifies the complex eigenvalues of convection.
      const bool smooth_more = hierarchy.is_symmetric() && (share < cheap_share || has_short_rows);
      stages_.back().factors = smoother_factors<Real>(smooth_more ? cheap_degree : 1);
    }
    matrix_ = stages_[0].matrix;
    if (hierarchy.is_thinned()) {
      // The whole matrix is then read once an iteration, and does not repay a copy.
      const Rows& given = hierarchy.matrix();
      matrix_ = {given.count(), hierarchy.target(), {}, {}, {}, {}, {}, 0, given};
    }
    update();
  }

  const SlicedMatrix<Real>& matrix() const override { return matrix_; }
  double scale() const override { return hierarchy_.scale(); }

  void update() override {
    matrix_.exact_scale = scale();
    for (std::size_t l = 0; l < stages_.size(); ++l) {
      const Hierarchy::Level& level = hierarchy_.levels()[l];
      load_values(space_, level.matrix, scale(), damping, level.balance, stages_[l].matrix);
    }
  }

  void apply(const Array<const Real>& r, const Array<Real>& z) const override { cycle(0, r, z); }

private:
  struct Stage {
    SlicedMatrix<Real> matrix;
    Array<Real> b;
    Array<Real> x;
    Array<Real> spare;
    std::vector<Real> factors{};
  };

  // NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels
  void cycle(std::size_t l, const Array<const Real>& b, const Array<Real>& x) const {
    const Stage& stage = stages_[l];
    const bool is_last = l + 1 == stages_.size();
    if (is_last && hierarchy_.inverse().size() > 0) {
      solve_densely<Real>(space_, hierarchy_.inverse(), scale(), b, x);
      return;
    }
    // Each step writes to the other vector, and an even number of them ends in x.
    Array<Real> current = x;
    Array<Real> other = stage.spare;
    bool from_zero = true;
    for (const Real factor : stage.factors) {
      relax<Real>(space_, stage.matrix, factor, b, from_zero ? Array<Real>() : current, other);
      std::swap(current, other);
      from_zero = false;
    }
    if (!is_last) {
      const Hierarchy::Level& level = hierarchy_.levels()[l];
      const Stage& next = stages_[l + 1];
      form_residual<Real>(space_, stage.matrix, b, current, other);
      restrict_to<Real>(space_, level.restriction, other, next.b);
      cycle(l + 1, next.b, next.x);
      add_prolonged<Real>(space_, level.prolongation.rows, next.x, current);
    }
    for (const Real factor : stage.factors) {
      relax<Real>(space_, stage.matrix, factor, b, current, other);
      std::swap(current, other);
    }
  }

  ExecutionSpace space_;
  const Hierarchy& hierarchy_;
  SlicedMatrix<Real> matrix_;
  std::vector<Stage> stages_;
};

} // namespace

template <class Real>
std::unique_ptr<Preconditioned<Real>> make_multigrid(const ExecutionSpace& space,
                                                     const Hierarchy& hierarchy) {
  return std::make_unique<Multigrid<Real>>(space, hierarchy);
}

template std::unique_ptr<Preconditioned<float>> make_multigrid(const ExecutionSpace&,
                                                               const Hierarchy&);
template std::unique_ptr<Preconditioned<double>> make_multigrid(const ExecutionSpace&,
                                                                const Hierarchy&);

} // namespace anisoflux::detail
