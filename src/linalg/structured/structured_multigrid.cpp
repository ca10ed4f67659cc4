// A V-cycle on stencils. Between two levels that are smoothed, all the strongly coupled axes are
// halved, one after another; the stencils on the way serve only to find the next one.

#include "linalg/structured/grid_matrix.hpp"
#include "linalg/structured/joined_steps.hpp"
#include "linalg/structured/like_runs.hpp"
#include "linalg/structured/measures.hpp"
#include "linalg/structured/semicoarsening.hpp"
#include "linalg/structured/sweep.hpp"
#include "support/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace anisoflux::detail {
namespace {

/// An axis is halved if its coupling is at least this share of the strongest. The smoother hardly
/// damps what oscillates along a weaker one only.
constexpr double strong_share = 0.3;
/// A level whose sinks have at least this share in every row needs no coarser one.
constexpr double dominant_sink = 0.1;
constexpr int coarsest_degree = 4;
/// Beyond these the algebraic multigrid is quicker: see `measure_one_way_part`, and the share of
/// the cells in which an axis that is halved is far weaker than another.
constexpr double greatest_one_way_part = 3;
constexpr double most_weak_cells = 0.15;
/// The stencils between two levels add a sixth to the memory of a run. Up to this size that is
/// little, and they are kept so that no update allocates.
constexpr Index most_rows_kept = 1 << 18;
/// On a GPU one team takes all the levels up to this size in one launch.
constexpr Index most_fused_rows = 4096;

struct StencilLevel {
  StencilArrays stencil;
  Array<float> inverses;
  /// For the smoother, between its sweeps.
  Array<float> spare;
  LikeRuns cuts{};
  /// The reciprocals of the smoothing polynomial's roots.
  std::vector<float> weights{};

  /// The way to the next level, and after each halving a residual and a correction.
  std::vector<Semicoarsening> halvings{};
  std::vector<Array<float>> residuals{};
  Array<float> correction{};
  /// The stencils between the halvings. On a large grid they are kept only once the values have
  /// changed.
  std::vector<StencilArrays> between{};
};

/// For the Chebyshev polynomial that is least from `low` to 1.
std::vector<float> chebyshev_weights(double low, int degree) {
  std::vector<float> weights(degree);
  for (int k = 0; k < degree; ++k) {
    const double angle = std::acos(-1.0) * (k + 0.5) / degree;
    weights[k] = static_cast<float>(2 / (1 + low + (1 - low) * std::cos(angle)));
  }
  return weights;
}

/// The more axes are halved at once, the lower reach the modes that the next level cannot see.
std::vector<float> smoother_weights(std::size_t halved_axes) {
  return halved_axes == 1 ? chebyshev_weights(0.25, 1)
                          : chebyshev_weights(0.4 / static_cast<double>(halved_axes), 2);
}

/// Those of a level's halvings from `first` on, as far as one chain goes.
HalvingChain chain_of(const StencilLevel& level, std::size_t first) {
  HalvingChain chain;
  for (std::size_t n = first; n < level.halvings.size() && chain.count < HalvingChain::longest;
       ++n) {
    chain.halvings[chain.count++] = level.halvings[n].halving();
  }
  return chain;
}

/// A Sweep or a Transfer.
struct CycleStep {
  bool is_sweep;
  Sweep sweep{};
  Transfer transfer{};
};

void take_fused_steps(const ExecutionSpace& space, const Array<const CycleStep>& steps) {
  using Policy = Kokkos::TeamPolicy<ExecutionSpace>;
  Kokkos::parallel_for(
      "anisoflux::linalg::stencil_coarse_levels", Policy(space, 1, Kokkos::AUTO),
      KOKKOS_LAMBDA(const Policy::member_type& team) {
        for (int n = 0; n < steps.extent_int(0); ++n) {
          const CycleStep& step = steps(n);
          const Index items = step.is_sweep ? step.sweep.runs.count : step.transfer.halving.items;
          for (Index item = team.team_rank(); item < items; item += team.team_size()) {
            if (step.is_sweep) {
              step.sweep.take<1>(item, nullptr);
            } else {
              step.transfer.take<1>(item);
            }
          }
          team.team_barrier();
        }
      });
}

class StencilOperator final : public Operator<float> {
public:
  explicit StencilOperator(const ExecutionSpace& space) : space_(space) {}

  void multiply(const Array<const float>& x, const Array<float>& y) const override {
    multiply_and_dot(x, y, {}, {});
  }
  void multiply_and_dot(const Array<const float>& x, const Array<float>& y,
                        const Array<const float>& r, const Array<double>& dots) const override {
    launch(space_, target, Sweep{Sweep::Kind::product, stencil, runs, r.data(), x.data(), y.data()},
           dots);
  }

  GridStencil stencil;
  Runs runs;

private:
  ExecutionSpace space_;
};

class StructuredMultigrid final : public ApproximateInverse<float> {
public:
  StructuredMultigrid(const ExecutionSpace& space, const GridMatrix& source, Target target)
      : space_(space), source_(source), target_(target), operator_(space) {
    operator_.target = target;
    build(false);
  }

  bool is_suitable() const { return is_suitable_; }

  const Operator<float>& matrix() const override { return operator_; }
  void update() override { build(true); }

  void apply(const Array<const float>& r, const Array<float>& z) const override {
    apply_and_dot(space_, r, z, {}, {});
  }

  void apply_and_dot(const ExecutionSpace& /*space*/, const Array<const float>& r,
                     const Array<float>& z, const Array<const float>& q,
                     const Array<double>& dot) const override {
    descend(0, r.data(), z.data(), q.data(), dot);
  }

private:
  /// Finds x ≈ A⁻¹b on level k, and x·other if `dot` is not empty.
  // NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels
  void descend(std::size_t k, const float* b, float* x, const float* other,
               const Array<double>& dot) const {
    const StencilLevel& level = levels_[k];
    if (k == first_fused_) {
      take_fused_steps(space_, fused_steps_);
      return;
    }
    if (target_ == Target::cpu || level.halvings.empty()) {
      launch_each_step(k, b, x, other, dot);
      return;
    }
    // A sweep that takes the transfers too repeats some work, the more so the more axes are halved.
    // That is cheap on a coarse level, which leaves most of a GPU idle. But a restriction has only
    // a thread for each row of the next level, too few for the residual if that is an eighth.
    const std::size_t halvings = level.halvings.size();
    const bool joins_restriction = halvings <= 2;
    const bool joins_correction = halvings <= (k == 0 ? 2 : HalvingChain::longest);
    StencilIterate iterate{level.stencil.near(), level.inverses.data(), b, nullptr,
                           level.weights[0]};
    const Runs& runs = level.cuts.runs();
    // An odd number of sweeps go to and fro between two vectors, and end in x.
    float* latest = nullptr;
    float* free = x;
    const auto swap = [&] {
      iterate.x = latest = std::exchange(free, free == x ? level.spare.data() : x);
    };
    for (std::size_t n = 1; n < level.weights.size(); ++n) {
      launch(space_, CorrectedSweep{iterate, level.weights[n], free});
      swap();
    }
    if (joins_restriction) {
      restrict_residual(space_, chain_of(level, 0), iterate, level.residuals.back().data());
    } else {
      launch(space_, target_, Sweep{Sweep::Kind::residual, iterate.a, runs, b, latest, free});
      restrict_in_chains(level, free);
    }
    descend(k + 1, level.residuals.back().data(), level.correction.data(), nullptr, {});
    if (!joins_correction) {
      correct_in_chains(level, latest);
    }
    for (std::size_t n = 0; n < level.weights.size(); ++n) {
      const Array<double> total = n + 1 == level.weights.size() ? dot : Array<double>();
      if (n == 0 && joins_correction) {
        launch(space_,
               CorrectedSweep{iterate, level.weights[n], free, chain_of(level, 0),
                              level.correction.data(), other},
               total);
      } else {
        launch(space_, target_,
               Sweep{Sweep::Kind::relaxation, iterate.a, runs, b, latest, free, iterate.inverses,
                     level.weights[n], other},
               total);
      }
      swap();
    }
  }

  void restrict_in_chains(const StencilLevel& level, const float* residual) const {
    for (std::size_t n = 0; n < level.halvings.size(); n += HalvingChain::longest) {
      const HalvingChain chain = chain_of(level, n);
      float* const coarse = level.residuals[n + chain.count - 1].data();
      restrict_along(space_, chain, residual, coarse);
      residual = coarse;
    }
  }

  void correct_in_chains(const StencilLevel& level, float* x) const {
    const float* carried = level.correction.data();
    for (std::size_t n =
             (level.halvings.size() - 1) / HalvingChain::longest * HalvingChain::longest;
         n > 0; n -= HalvingChain::longest) {
      interpolate_along(space_, chain_of(level, n), carried, level.residuals[n - 1].data(), false);
      carried = level.residuals[n - 1].data();
    }
    interpolate_along(space_, chain_of(level, 0), carried, x, true);
  }

  void launch_each_step(std::size_t k, const float* b, float* x, const float* other,
                        const Array<double>& dot) const {
    // The last sweep is held back, to take the sum too.
    std::optional<CycleStep> last;
    cycle(k, b, x, [&](const CycleStep& step) {
      if (last && last->is_sweep) {
        launch(space_, target_, last->sweep);
      } else if (last) {
        launch(space_, target_, last->transfer);
      }
      last = step;
    });
    Sweep sweep = last.value().sweep;
    sweep.other = other;
    launch(space_, target_, sweep, dot);
  }

  Array<float> vector(const char* label, Index rows) const {
    return allocate<float>(space_, label, static_cast<std::size_t>(slice_count(rows)) * slice_rows);
  }

  void add_level(StencilShape shape) {
    const Index rows = shape.grid.rows;
    const Index stored = shape.layers.shrink(shape.grid).rows;
    levels_.push_back({StencilArrays(space_, std::move(shape)),
                       vector("anisoflux::linalg::stencil_inverses", stored),
                       vector("anisoflux::linalg::stencil_spare", rows)});
    levels_.back().cuts = LikeRuns(space_, levels_.back().stencil.whole(), target_);
  }

  void write_finest_level() {
    StencilShape shape = source_.shape();
    if (Layers(shape.grid).dropped != 0 && source_.repeats_layers()) {
      shape.layers = Layers(shape.grid);
    }
    if (levels_.empty() || levels_[0].stencil.shape().layers.dropped != shape.layers.dropped) {
      levels_.clear();
      scratch_ = {};
      add_level(std::move(shape));
    }
    operator_.stencil = levels_[0].stencil.whole();
    operator_.runs = levels_[0].cuts.runs();
    operator_.rows = operator_.stencil.grid.rows;
    operator_.scale = 1 / power_of_two_near(source_.size());
    source_.write(operator_.stencil, operator_.scale);
  }

  /// The axes to halve, the last first: that keeps the lines along the first one long.
  std::vector<int> choose_axes(std::size_t k) {
    const GridStencil stencil = levels_[k].stencil.near();
    const AxisCouplings couplings = measure_axes(space_, stencil);
    const double strongest =
        *std::max_element(couplings.strength.begin(), couplings.strength.end());
    std::vector<int> axes;
    for (int axis = stencil.grid.dimension - 1; axis >= 0; --axis) {
      if (stencil.grid.extents[axis] > 1 &&
          !(couplings.strength[axis] < strong_share * strongest)) {
        axes.push_back(axis);
        // Once an axis is halved its cells are mixed, and on a small level the sides decide.
        const bool is_telling =
            stencil.grid.extents[axis] == operator_.stencil.grid.extents[axis] &&
            (k == 0 || stencil.grid.rows > most_fused_rows);
        is_suitable_ =
            is_suitable_ && !(is_telling && couplings.weak_cells[axis] > most_weak_cells);
      }
    }
    return axes;
  }

  /// Follows the source's values. It allocates anew where the axes to halve have changed.
  void build(bool is_update) {
    write_finest_level();
    is_suitable_ = measure_one_way_part(space_, operator_.stencil) <= greatest_one_way_part;
    for (std::size_t k = 0;; ++k) {
      const double sink_share =
          invert_row_norms(space_, target_, levels_[k].stencil.near(), levels_[k].inverses.data());
      const std::vector<int> axes =
          sink_share >= dominant_sink ? std::vector<int>() : choose_axes(k);
      if (!is_suitable_ && !is_update) {
        return;
      }
      levels_[k].cuts.update(space_, levels_[k].stencil.whole());
      if (!std::equal(
              axes.begin(), axes.end(), levels_[k].halvings.begin(), levels_[k].halvings.end(),
              [](int axis, const Semicoarsening& old) { return axis == old.halving().axis; })) {
        plan_halvings(k, axes);
      }
      if (axes.empty()) {
        levels_[k].weights =
            chebyshev_weights(max(sink_share, dominant_sink), sink_share < 1 ? coarsest_degree : 1);
        break;
      }
      levels_[k].weights = smoother_weights(axes.size());
      coarsen(k, is_update || operator_.rows <= most_rows_kept);
    }
    record_fused_steps();
  }

  void plan_halvings(std::size_t k, const std::vector<int>& axes) {
    levels_.erase(levels_.begin() + static_cast<std::ptrdiff_t>(k) + 1, levels_.end());
    StencilLevel& level = levels_[k];
    level.halvings.clear();
    level.residuals.clear();
    level.between.clear();
    StencilShape shape = level.stencil.shape();
    for (const int axis : axes) {
      shape = level.halvings.emplace_back(space_, shape, axis, target_).coarse_shape();
      level.residuals.push_back(vector("anisoflux::linalg::stencil_residual", shape.grid.rows));
    }
    if (!axes.empty()) {
      level.correction = vector("anisoflux::linalg::stencil_correction", shape.grid.rows);
      shape.layers = shape.layers.dropped != 0 ? Layers(shape.grid) : Layers();
      add_level(std::move(shape));
    }
  }

  void coarsen(std::size_t k, bool keeps_stencils) {
    StencilLevel& level = levels_[k];
    GridStencil fine = level.stencil.near();
    const GridStencil next = levels_[k + 1].stencil.whole();
    if (scratch_.extent_int(0) < fine.stored().grid.rows) {
      scratch_ = vector("anisoflux::linalg::stencil_scratch", fine.stored().grid.rows);
    }
    for (std::size_t n = 0; n < level.halvings.size(); ++n) {
      const StencilShape& shape = level.halvings[n].coarse_shape();
      const bool is_next =
          n + 1 == level.halvings.size() && shape.layers.dropped == next.layers.dropped;
      if (!is_next && n == level.between.size()) {
        level.between.emplace_back(space_, shape);
      }
      const GridStencil coarse = is_next ? next : level.between[n].whole();
      level.halvings[n].build(fine, coarse, {level.spare.data(), scratch_.data()});
      fine = coarse;
    }
    if (fine.values != next.values) {
      copy_layers(space_, fine, next);
    }
    if (!keeps_stencils) {
      level.between.clear();
      scratch_ = {};
    }
  }

  void record_fused_steps() {
    first_fused_ = 1;
    while (first_fused_ < levels_.size() &&
           (target_ == Target::cpu ||
            levels_[first_fused_].stencil.shape().grid.rows > most_fused_rows)) {
      ++first_fused_;
    }
    if (first_fused_ == levels_.size()) {
      return;
    }
    std::vector<CycleStep> steps;
    const StencilLevel& above = levels_[first_fused_ - 1];
    cycle(first_fused_, above.residuals.back().data(), above.correction.data(),
          [&](const CycleStep& step) { steps.push_back(step); });
    if (step_storage_.extent(0) < steps.size()) {
      // New values may change the degree on the coarsest level, and must not allocate.
      step_storage_ = allocate<CycleStep>(space_, "anisoflux::linalg::stencil_steps",
                                          steps.size() + coarsest_degree);
    }
    fused_steps_ = Array<CycleStep>(step_storage_.data(), steps.size());
    copy_to_device(space_, steps.data(), fused_steps_.data(), steps.size() * sizeof(CycleStep));
  }

  /// Hands `take` the steps that find x ≈ A⁻¹b on level k.
  template <class Take>
  void cycle(std::size_t k, const float* b, float* x, const Take& take) const {
    const StencilLevel& level = levels_[k];
    const GridStencil stencil = level.stencil.near();
    const Runs& runs = level.cuts.runs();
    // The sweeps go to and fro between two vectors, so that the last one ends in x.
    const std::size_t sweeps = level.weights.size() * (level.halvings.empty() ? 1 : 2);
    float* latest = nullptr;
    float* free = sweeps % 2 == 1 ? x : level.spare.data();
    const auto smooth = [&] {
      for (const float weight : level.weights) {
        take(CycleStep{true,
                       {Sweep::Kind::relaxation, stencil, runs, b, latest, free,
                        level.inverses.data(), weight}});
        latest = std::exchange(free, free == x ? level.spare.data() : x);
      }
    };
    const auto transfer = [&](Transfer::Kind kind, std::size_t n, const float* from, float* to) {
      take(CycleStep{false, {}, {kind, level.halvings[n].halving(), from, to}});
    };
    smooth();
    if (level.halvings.empty()) {
      return;
    }
    take(CycleStep{true, {Sweep::Kind::residual, stencil, runs, b, latest, free}});
    const float* carried = free;
    for (std::size_t n = 0; n < level.halvings.size(); ++n) {
      transfer(Transfer::Kind::restriction, n, carried, level.residuals[n].data());
      carried = level.residuals[n].data();
    }
    cycle(k + 1, carried, level.correction.data(), take);
    carried = level.correction.data();
    for (std::size_t n = level.halvings.size() - 1; n > 0; --n) {
      transfer(Transfer::Kind::interpolation, n, carried, level.residuals[n - 1].data());
      carried = level.residuals[n - 1].data();
    }
    transfer(Transfer::Kind::correction, 0, carried, latest);
    smooth();
  }

  ExecutionSpace space_;
  const GridMatrix& source_;
  Target target_;
  StencilOperator operator_;
  std::vector<StencilLevel> levels_;
  Array<float> scratch_;
  bool is_suitable_ = true;
  /// From this level on, the cycle is `fused_steps_`.
  std::size_t first_fused_ = 0;
  Array<CycleStep> fused_steps_;
  Array<CycleStep> step_storage_;
};

} // namespace

std::unique_ptr<ApproximateInverse<float>>
make_structured_multigrid(const ExecutionSpace& space, const GridMatrix& matrix, Target target) {
  auto multigrid = std::make_unique<StructuredMultigrid>(space, matrix, target);
  return multigrid->is_suitable() ? std::move(multigrid) : nullptr;
}

} // namespace anisoflux::detail
