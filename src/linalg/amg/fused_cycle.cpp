#include "linalg/amg/fused_cycle.hpp"

#include "support/transfer.hpp"

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// The most threads in a team, and the most rows of a level for them. Beyond that, one
/// multiprocessor would take longer than the launches that it saves.
constexpr int most_team_size = 1024;
constexpr Index most_team_rows = 4 * most_team_size;
/// A product that prolongs reads an Interpolant for each entry. That beats a launch of its own if
/// the rows are this short, or the entries this few.
constexpr std::int64_t most_prolonging_row = 8;
constexpr std::int64_t most_prolonging_entries = std::int64_t{1} << 21U;

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real iterate_at(const CyclePass<Real>& pass, Index row) {
  Real value =
      pass.x != nullptr ? pass.x[row] : pass.first_factor * pass.weights[row] * pass.b[row];
  if (pass.coarse != nullptr && row < pass.rows) {
    const Interpolant& interpolant = pass.interpolants[row];
    Real correction = 0;
    for (int k = 0; k < Interpolant::width; ++k) {
      correction += interpolant.weights[k] * pass.coarse[interpolant.columns[k]];
    }
    value += correction;
  }
  return value;
}

/// b − A x in a row whose own x is given.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real residual_at(const CyclePass<Real>& pass, Index row, Real own) {
  const Slice slice = pass.slices[row / slice_rows];
  const Index lane = row % slice_rows;
  const Index* columns = pass.columns + slice.first_column;
  const Real* values = pass.values + std::int64_t{slice.start} * slice_rows + lane;
  Real product = pass.row_sums[row] * own;
  for (std::int64_t k = 0; k < slice.width; ++k) {
    const Index column =
        slice.layout == Slice::banded ? columns[k] + lane : columns[k * slice_rows + lane];
    product += values[k * slice_rows] * (iterate_at(pass, column) - own);
  }
  return pass.b[row] - product;
}

/// Sets an entry of the pass's result, and returns it. The matrices are scaled by `scale`.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real run_pass(const CyclePass<Real>& pass, Index row, double scale) {
  using Pass = CyclePass<Real>;
  Real result = 0;
  if (pass.kind == Pass::restriction) {
    for (Index k = pass.restriction_offsets[row]; k < pass.restriction_offsets[row + 1]; ++k) {
      result += pass.restriction_weights[k] * pass.x[pass.restriction_columns[k]];
    }
  } else if (pass.kind == Pass::dense_solve) {
    double total = 0; // and so in the padding
    for (Index column = 0; column < pass.rows && row < pass.rows; ++column) {
      total += pass.inverse[column * pass.rows + row] * pass.b[column];
    }
    result = static_cast<Real>(total / scale);
  } else {
    result = iterate_at(pass, row);
    if (pass.kind != Pass::prolongation) {
      const Real rest = residual_at(pass, row, result);
      result = pass.kind == Pass::residual ? rest : result + pass.factor * pass.weights[row] * rest;
    }
  }
  pass.to[row] = result;
  return result;
}

template <class Real> struct WidePass {
  CyclePass<Real> pass;
  double scale;
  const Real* q;

  KOKKOS_FUNCTION void operator()(Index row) const { run_pass(pass, row, scale); }
  KOKKOS_FUNCTION void operator()(Index row, double* dot) const {
    dot[0] += double{run_pass(pass, row, scale)} * q[row];
  }
};

template <class Real> struct TeamPasses {
  using Policy = Kokkos::TeamPolicy<ExecutionSpace, Kokkos::LaunchBounds<most_team_size, 1>>;

  Array<CyclePass<Real>> passes;
  double scale;

  KOKKOS_FUNCTION void operator()(const typename Policy::member_type& team) const {
    for (Index k = 0; k < passes.extent_int(0); ++k) {
      const CyclePass<Real>& pass = passes(k);
      for (Index row = team.team_rank(); row < pass.items; row += team.team_size()) {
        run_pass(pass, row, scale);
      }
      team.team_barrier();
    }
  }

  void launch(const ExecutionSpace& space) const {
    const int size = Policy(space, 1, 1).team_size_max(*this, Kokkos::ParallelForTag());
    Kokkos::parallel_for("anisoflux::linalg::small_levels",
                         Policy(space, 1, min(size, most_team_size)), *this);
  }
};

template <class Real> const char* label_of(const CyclePass<Real>& pass) {
  constexpr const char* labels[] = {"anisoflux::linalg::relax", "anisoflux::linalg::residual",
                                    "anisoflux::linalg::restrict", "anisoflux::linalg::prolong",
                                    "anisoflux::linalg::dense_solve"};
  return labels[pass.kind];
}

} // namespace

template <class Real> bool FusedCycle<Real>::suits(const std::vector<CycleLevel<Real>>& levels) {
  return std::none_of(levels.begin(), levels.end(), [](const CycleLevel<Real>& level) {
    return level.smoother->jacobi_factors().empty();
  });
}

/// Calls `take(pass)` for the passes of the cycle from level `l` on, without those of the levels
/// from `end` on.
template <class Real>
template <class Take>
// NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels
void FusedCycle<Real>::list_passes(std::size_t l, const Real* b, Real* x, std::size_t end,
                                   const Take& take) const {
  using Pass = CyclePass<Real>;
  const SlicedMatrix<Real>& matrix = levels_[l].matrix;
  const Hierarchy::Level& level = hierarchy_.levels()[l];
  const std::vector<double>& factors = factors_[l];
  Pass pass{};
  pass.level = l;
  pass.rows = matrix.rows;
  pass.slices = matrix.slices.data();
  pass.columns = matrix.columns.data();
  pass.values = matrix.values.data();
  pass.row_sums = matrix.row_sums.data();
  pass.weights = matrix.weights.data();
  pass.b = b;
  pass.first_factor = static_cast<Real>(factors[0]);
  pass.interpolants = level.prolongation.rows.data();
  pass.restriction_offsets = level.restriction.offsets.data();
  pass.restriction_columns = level.restriction.columns.data();
  pass.restriction_weights = level.restriction.values.data();
  pass.inverse = hierarchy_.inverse().data();
  const auto add = [&](typename Pass::Kind kind, Real* to) {
    pass.kind = kind;
    pass.items = matrix.weights.extent_int(0);
    pass.to = to;
    take(pass);
  };

  const bool is_last = l + 1 == levels_.size();
  if (is_last && hierarchy_.inverse().size() > 0) {
    add(Pass::dense_solve, x);
    return;
  }
  // Step k writes to vectors[k % 2], so the last ends in x. Step 0 has no pass.
  Real* const vectors[2] = {levels_[l].spare.data(), x};
  for (std::size_t k = 1; k < 2 * factors.size(); ++k) {
    if (k == factors.size() && !is_last) {
      const CycleLevel<Real>& next = levels_[l + 1];
      add(Pass::residual, vectors[k % 2]);
      Pass down = pass;
      down.kind = Pass::restriction;
      down.items = next.matrix.rows;
      down.x = vectors[k % 2];
      down.to = next.b.data();
      take(down);
      if (l + 1 < end) {
        list_passes(l + 1, next.b.data(), next.x.data(), end, take);
      }
      pass.coarse = next.x.data();
      if (l >= first_small_ ||
          level.matrix.nonzeros > max(most_prolonging_entries, most_prolonging_row * matrix.rows)) {
        add(Pass::prolongation, vectors[(k - 1) % 2]);
        pass.x = pass.to;
        pass.coarse = nullptr;
      }
    }
    pass.factor = static_cast<Real>(factors[k % factors.size()]);
    add(Pass::relax, vectors[k % 2]);
    pass.x = pass.to;
    pass.coarse = nullptr;
  }
}

template <class Real>
FusedCycle<Real>::FusedCycle(const ExecutionSpace& space, const Hierarchy& hierarchy,
                             const std::vector<CycleLevel<Real>>& levels)
    : space_(space), hierarchy_(hierarchy), levels_(levels) {
  for (const CycleLevel<Real>& level : levels) {
    factors_.push_back(level.smoother->jacobi_factors());
  }
  while (first_small_ < levels.size() && levels[first_small_].matrix.rows > most_team_rows) {
    ++first_small_;
  }
  if (first_small_ < levels.size()) {
    std::vector<CyclePass<Real>> passes;
    list_passes(first_small_, levels[first_small_].b.data(), levels[first_small_].x.data(),
                levels.size(), [&](const CyclePass<Real>& pass) { passes.push_back(pass); });
    small_passes_ = to_device(space, "anisoflux::linalg::small_levels", passes);
  }
}

template <class Real>
void FusedCycle<Real>::apply(const Array<const Real>& r, const Array<Real>& z,
                             const Array<const Real>& q, const Array<double>& dot) const {
  using Pass = CyclePass<Real>;
  const double scale = hierarchy_.scale();
  std::size_t finest_steps = 1;
  list_passes(0, r.data(), z.data(), first_small_, [&](const Pass& pass) {
    if (pass.kind == Pass::restriction) {
      restrict_to<Real>(space_, hierarchy_.levels()[pass.level].restriction,
                        Array<const Real>(pass.x, pass.rows), Array<Real>(pass.to, pass.items));
      if (pass.level + 1 == first_small_) {
        TeamPasses<Real>{small_passes_, scale}.launch(space_);
      }
      return;
    }
    finest_steps += pass.level == 0 && pass.kind == Pass::relax ? 1 : 0;
    const bool is_final = pass.level == 0 && (pass.kind == Pass::dense_solve ||
                                              finest_steps == 2 * factors_[0].size());
    const WidePass<Real> body{pass, scale, q.data()};
    if (is_final && dot.size() > 0) {
      sums_into(space_, label_of(pass), pass.items, body, dot);
    } else {
      for_each(space_, label_of(pass), pass.items, body);
    }
  });
}

template class FusedCycle<float>;
template class FusedCycle<double>;

} // namespace anisoflux::detail
