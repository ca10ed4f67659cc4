#pragma once

// One axis of a grid is halved. The cells at its even positions are kept, and each cell between two
// of them is interpolated from those two.

#include "linalg/structured/runs.hpp"

namespace anisoflux::detail {

/// Coarse cells that are alike in which neighbours they have along the halved axis.
struct CoarseRun {
  Index first;
  int count;
  /// The fine row of the first.
  Index fine;
  /// From a kept cell to the interpolated one below it and above it; 0 if there is none.
  std::ptrdiff_t to_between[2];
  /// From a coarse cell to the next one down and up; 0 if there is none.
  std::ptrdiff_t to_coarse[2];
};

struct Halving {
  Grid fine;
  Grid coarse;
  int axis = 0;
  /// By coarse cell: its weight in the interpolated cell above it, and that of the next coarse
  /// cell in the same one.
  float* weights[2]{};
  /// The layers of the coarse grid for which the weights are stored.
  Layers layers;
  RunsOfBlocks cuts;
  Index items = 0;

  Halving() = default;
  Halving(const Grid& grid, int along, Target target) : fine(grid), axis(along) {
    for (int i = 0; i < grid.dimension; ++i) {
      coarse.add_axis(i == axis ? (grid.extents[i] + 1) / 2 : grid.extents[i], grid.periodic[i]);
    }
    const int most = target == Target::cpu ? cpu_run : 1;
    if (axis == 0) {
      // The two ends of a line are runs of their own.
      const Index ends = min(coarse.extents[0], 2);
      cuts = RunsOfBlocks(coarse.extents[0] - ends, most);
      items = coarse.rows / coarse.extents[0] * (cuts.per_block + ends);
    } else {
      cuts = RunsOfBlocks(grid.wraps ? grid.extents[0] : grid.strides[axis], most);
      items = coarse.rows / cuts.block * cuts.per_block;
    }
  }

  template <int Length> KOKKOS_FORCEINLINE_FUNCTION CoarseRun run(Index item) const {
    const Index extent = coarse.extents[axis];
    const Span span = Length == 1 ? Span{item, item + 1} : rows_of(item);
    const Index stride = fine.strides[axis];
    const Index layer = span.begin / stride;
    const Index outer = layer / extent;
    const Index at = layer - outer * extent;
    const Index cells = fine.extents[axis];
    CoarseRun result{span.begin,
                     span.end - span.begin,
                     span.begin + (outer * (cells - extent) + at) * stride,
                     {-stride, 2 * at + 1 < cells ? stride : 0},
                     {-stride, stride}};
    const std::ptrdiff_t round = fine.periodic[axis] ? (extent - 1) * stride : 0;
    if (at == 0) {
      result.to_between[0] = fine.periodic[axis] && cells % 2 == 0 ? (cells - 1) * stride : 0;
      result.to_coarse[0] = round;
    }
    if (at == extent - 1) {
      result.to_coarse[1] = -round;
    }
    return result;
  }

private:
  KOKKOS_FORCEINLINE_FUNCTION Span rows_of(Index item) const {
    if (axis != 0) {
      const Index start = item / cuts.per_block * cuts.block;
      const Span span = cuts[item % cuts.per_block];
      return {start + span.begin, start + span.end};
    }
    const Index extent = coarse.extents[0];
    const Index per_line = cuts.per_block + min(extent, 2);
    const Index start = item / per_line * extent;
    const Index place = item % per_line;
    if (place == 0 || place == per_line - 1) {
      const Index row = start + (place == 0 ? 0 : extent - 1);
      return {row, row + 1};
    }
    return {start + 1 + cuts[place - 1].begin, start + 1 + cuts[place - 1].end};
  }
};

/// Carries a vector between the two grids of a Halving.
struct Transfer {
  enum class Kind {
    /// to = Pᵀ from
    restriction,
    /// to = P from
    interpolation,
    /// to += P from
    correction
  };

  Kind kind;
  Halving halving;
  const float* from;
  float* to;

  template <int Length> KOKKOS_FORCEINLINE_FUNCTION void take(Index item) const {
    if (halving.axis == 0) {
      take_run<Length, 2>(halving.run<Length>(item));
    } else {
      take_run<Length, 1>(halving.run<Length>(item));
    }
  }

private:
  template <int Length, int Step>
  KOKKOS_FORCEINLINE_FUNCTION void take_run(const CoarseRun& run) const {
    const std::ptrdiff_t below = run.to_between[0];
    // A constant lets the compiler see that a line's cells alternate.
    const std::ptrdiff_t above = Step == 2 ? 1 : run.to_between[1];
    const bool has_above = run.to_between[1] != 0;
    const Index place = halving.layers.place(run.first);
    const float* const own = halving.weights[0] + place;
    const float* const next = halving.weights[1] + place;
    const auto each = [&](const auto& body) { for_cells<Length>(0, run.count, body); };
    if (kind == Kind::restriction) {
      const float* const fine = from + run.fine;
      float* const coarse = to + run.first;
      if (has_above) {
        each([&](std::ptrdiff_t k) {
          coarse[k] = fine[k * Step] + own[k] * fine[k * Step + above];
        });
      } else {
        each([&](std::ptrdiff_t k) { coarse[k] = fine[k * Step]; });
      }
      if (below != 0) {
        const float* const last = next + run.to_coarse[0];
        each([&](std::ptrdiff_t k) { coarse[k] += last[k] * fine[k * Step + below]; });
      }
      return;
    }
    const float* const coarse = from + run.first;
    const float* const beyond = coarse + run.to_coarse[1];
    float* const fine = to + run.fine;
    if (!has_above) {
      const bool adds = kind == Kind::correction;
      each([&](std::ptrdiff_t k) { fine[k * Step] = coarse[k] + (adds ? fine[k * Step] : 0); });
    } else if (kind == Kind::correction) {
      each([&](std::ptrdiff_t k) {
        fine[k * Step] += coarse[k];
        fine[k * Step + above] += own[k] * coarse[k] + next[k] * beyond[k];
      });
    } else {
      each([&](std::ptrdiff_t k) {
        fine[k * Step] = coarse[k];
        fine[k * Step + above] = own[k] * coarse[k] + next[k] * beyond[k];
      });
    }
  }
};

void launch(const ExecutionSpace& space, Target target, const Transfer& transfer);

} // namespace anisoflux::detail
