#pragma once

// Kernels on a grid take a run of cells at a time: one on a GPU, and on a CPU up to a few hundred,
// in loops that fill its vector registers. Without a periodic axis a run may pass from one line to
// the next, and an offset may lead to a cell in the wrong line. Its conductance is then zero.

#include "linalg/structured/stencil.hpp"

namespace anisoflux::detail {

/// The most cells in a run. A few arrays of that length stay in a CPU's nearest cache.
inline constexpr int cpu_run = runs_on_host ? 512 : 1;

/// Calls `body(std::integral_constant<int, length>)` with the target's length of a run.
template <class Body> void with_run_length(Target target, const Body& body) {
  if (target == Target::cpu) {
    body(std::integral_constant<int, cpu_run>{});
  } else {
    body(std::integral_constant<int, 1>{});
  }
}

/// Calls `body(k)` for `begin` ≤ k < `end`, in any order. `Length` bounds `end`.
template <int Length, class Body>
KOKKOS_FORCEINLINE_FUNCTION void for_cells(int begin, int end, const Body& body) {
  if constexpr (Length == 1) {
    if (begin < end) {
      body(std::ptrdiff_t{0});
    }
  } else {
#if defined(__GNUC__) && !defined(__clang__) && !defined(__CUDACC__)
#pragma GCC ivdep
#endif
    for (std::ptrdiff_t k = begin; k < end; ++k) {
      body(k);
    }
  }
}

/// The cells of a run from `begin` up to `end`, whose neighbours all lie `shift` rows on.
struct Stretch {
  int begin;
  int end;
  std::ptrdiff_t shift;
};

/// The rows `first` + k `Step`, for k below `count`. On a grid that wraps they lie in one line.
template <int Step = 1> struct Run {
  const Grid& grid;
  std::ptrdiff_t first;
  int count;
  /// Of the first cell, along the periodic axes.
  Index position[max_dimension]{};

  KOKKOS_FORCEINLINE_FUNCTION Run(const Grid& of, Index first_row, int cells)
      : grid(of), first(first_row), count(cells) {
    for (int axis = 0; axis < grid.dimension && grid.wraps; ++axis) {
      position[axis] = grid.periodic[axis] ? grid.position(first_row, axis) : 0;
    }
  }

  /// The cells whose neighbours at `sign` times the offset are rows of the grid, and not across the
  /// first axis's periodic sides. Calls `across(k, shift)` for each cell whose neighbour is.
  template <class Across>
  KOKKOS_FORCEINLINE_FUNCTION Stretch reach(const Offset& offset, int sign,
                                            const Across& across) const {
    Stretch stretch{0, count, sign * offset.shift};
    if (grid.wraps) {
      for (int axis = 1; axis < grid.dimension; ++axis) {
        stretch.shift += wrap(axis, position[axis] + sign * offset.steps[axis]);
      }
      const Index beyond = position[0] + sign * offset.steps[0];
      const auto takes_across = [&](int k) {
        const std::ptrdiff_t turn = wrap(0, beyond + k * Step);
        const std::ptrdiff_t row = first + k * Step + stretch.shift + turn;
        if (turn != 0 && row >= 0 && row < grid.rows) {
          across(k, stretch.shift + turn);
        }
        return turn != 0;
      };
      while (stretch.begin < stretch.end && takes_across(stretch.begin)) {
        ++stretch.begin;
      }
      while (stretch.begin < stretch.end && takes_across(stretch.end - 1)) {
        --stretch.end;
      }
    }
    const std::ptrdiff_t row = first + stretch.shift;
    if (row < 0) {
      stretch.begin = max(stretch.begin, cells_before(-row));
    }
    stretch.end = max(stretch.begin, min(stretch.end, cells_before(grid.rows - row)));
    return stretch;
  }

  /// Sets `to[k]` to the entry of `from` at each cell's neighbour, or to zero if it has none.
  template <int Length>
  KOKKOS_FORCEINLINE_FUNCTION void fetch(const float* from, const Offset& offset, int sign,
                                         float* to) const {
    int ends[2];
    float values[2];
    int crossing = 0;
    const Stretch stretch = reach(offset, sign, [&](int k, std::ptrdiff_t shift) {
      ends[crossing] = k;
      values[crossing++] = from[first + k * Step + shift];
    });
    const std::ptrdiff_t start = first + stretch.shift;
    if (stretch.end - stretch.begin < count) {
      for_cells<Length>(0, count, [&](std::ptrdiff_t k) { to[k] = 0; });
    }
    for_cells<Length>(stretch.begin, stretch.end,
                      [&](std::ptrdiff_t k) { to[k] = from[start + k * Step]; });
    while (crossing-- > 0) {
      to[ends[crossing]] = values[crossing];
    }
  }

private:
  /// The rows that bring a position back onto a periodic axis.
  KOKKOS_FORCEINLINE_FUNCTION std::ptrdiff_t wrap(int axis, Index at) const {
    const Index extent = grid.extents[axis];
    if (!grid.periodic[axis] || (at >= 0 && at < extent)) {
      return 0;
    }
    return std::ptrdiff_t{(at + 2 * extent) % extent - at} * grid.strides[axis];
  }

  /// How many of the cells lie less than `rows` from the first.
  KOKKOS_FORCEINLINE_FUNCTION int cells_before(std::ptrdiff_t rows) const {
    return static_cast<int>(
        max<std::ptrdiff_t>(0, min<std::ptrdiff_t>(count, (rows + Step - 1) / Step)));
  }
};

/// Cuts blocks of consecutive rows into runs of nearly equal length.
struct RunsOfBlocks {
  Index block = 1;
  Index length = 1;
  Index per_block = 1;

  RunsOfBlocks() = default;
  RunsOfBlocks(Index rows_in_block, int most) : block(rows_in_block) {
    constexpr Index lanes = 16;
    const Index wanted = max(1, (block + most - 1) / most);
    length = min(most, max(1, (block + wanted * lanes - 1) / (wanted * lanes)) * lanes);
    per_block = (block + length - 1) / length;
  }

  /// Within its block.
  KOKKOS_FUNCTION Span operator[](Index run) const {
    return {run * length, min(block, (run + 1) * length)};
  }
};

/// Cuts a whole grid into runs, none of which leaves its layer if any are dropped.
struct Runs {
  RunsOfBlocks cuts;
  Index count = 0;
  /// If it is not null: for each run, the row from which on its stencil is read.
  const Index* places = nullptr;

  Runs() = default;
  Runs(const GridStencil& a, Target target)
      : cuts(a.grid.wraps            ? a.grid.extents[0]
             : a.layers.dropped != 0 ? a.layers.rows
                                     : a.grid.rows,
             target == Target::cpu ? cpu_run : 1),
        count(a.grid.rows / cuts.block * cuts.per_block) {}

  template <int Length> KOKKOS_FORCEINLINE_FUNCTION Run<> of(const Grid& grid, Index item) const {
    if constexpr (Length == 1) {
      return {grid, item, 1};
    } else {
      const Span span = cuts[item % cuts.per_block];
      return {grid, item / cuts.per_block * cuts.block + span.begin, span.end - span.begin};
    }
  }
};

} // namespace anisoflux::detail
