#pragma once

// Kernels on a box take a run of consecutive cells at a time: one on a GPU, and on a CPU a few
// hundred, which may span several lines. The loops over the axes are then the outer ones, so the
// inner ones fill a CPU's vector registers in any dimension, and however short the lines are.

#include "linalg/structured/runs.hpp"
#include "mesh/box_layout.hpp"

namespace anisoflux::detail {

/// The most cells in a run. A dozen arrays of that length stay in a CPU's nearest cache.
inline constexpr int box_run_length = runs_on_host ? 256 : 1;

/// A number for each cell of a run.
using RunArray = double[box_run_length];

/// The faces `first` + k `step` of a run's cells k from `begin` up to `end`.
struct FaceStretch {
  int begin;
  int end;
  std::ptrdiff_t first;
  std::ptrdiff_t step;
  /// Whether their normals point into the cells.
  bool is_turned;
};

/// A cell's face `a` is number 2 axis + side.
struct BoxRun {
  const BoxLayout& box;
  Index first;
  int count;

  template <class Body>
  KOKKOS_FORCEINLINE_FUNCTION static void each(int begin, int end, const Body& body) {
    for_cells<box_run_length>(begin, end, body);
  }
  template <class Body> KOKKOS_FORCEINLINE_FUNCTION void each(const Body& body) const {
    each(0, count, body);
  }

  /// Prefetches what follows this run's `values`. A kernel reads too many arrays, each too briefly,
  /// for the hardware to do that.
  KOKKOS_FORCEINLINE_FUNCTION void read_next(const double* values) const {
    if constexpr (box_run_length > 1) {
      read_ahead_of(values, count, count * sizeof(double));
    }
  }

  /// Sets `to` to each cell's entry in a table that is laid out like the box's widths.
  KOKKOS_FUNCTION void spread(int axis, const double* table, double* to) const {
    const double* const entries = table + box.starts[axis];
    Index at = box.position(first, axis);
    in_blocks(max(axis, 1), [&](int begin, int end) {
      if (axis == 0) {
        each(begin, end, [&](std::ptrdiff_t k) { to[k] = entries[at - begin + k]; });
      } else {
        const double entry = entries[at];
        each(begin, end, [&](std::ptrdiff_t k) { to[k] = entry; });
      }
      at = axis == 0 || at + 1 == box.extents[axis] ? 0 : at + 1;
    });
  }

  KOKKOS_FUNCTION void find_volumes(double* to) const {
    const double* const widths = box.widths.data();
    Index at = box.position(first, 0);
    in_blocks(1, [&](int begin, int end) {
      const double across = box.measure(first + begin, 0);
      each(begin, end, [&](std::ptrdiff_t k) { to[k] = across * widths[at - begin + k]; });
      at = 0;
    });
  }

  /// Whether any of the cells has its face `a` on a side of the box, periodic or not.
  KOKKOS_FUNCTION bool touches_side(int a) const {
    const std::ptrdiff_t start = side_start(a);
    return start < count && (start + box.strides[a / 2] > 0 || start + period(a) < count);
  }

  /// Calls `body(begin, end)` for each stretch of such cells.
  template <class Body> KOKKOS_FORCEINLINE_FUNCTION void at_side(int a, const Body& body) const {
    for (std::ptrdiff_t start = side_start(a); start < count; start += period(a)) {
      if (const std::ptrdiff_t end = start + box.strides[a / 2]; end > 0) {
        body(clamp(start), clamp(end));
      }
    }
  }

  /// From a cell to the one beyond its face `a`, short of a side.
  KOKKOS_FUNCTION std::ptrdiff_t shift(int a) const {
    return std::ptrdiff_t{2 * (a % 2) - 1} * box.strides[a / 2];
  }

  /// Calls `read(from, begin, end)` for stretches in which cell k has cell `from` + k beyond its
  /// face `a`, and `outside(begin, end)` for those on the boundary. A later call overrules an
  /// earlier one.
  template <class Read, class Outside>
  KOKKOS_FORCEINLINE_FUNCTION void beyond(int a, const Read& read, const Outside& outside) const {
    const std::ptrdiff_t from = first + shift(a);
    read(from, clamp(-from), clamp(box.cell_count - from));
    at_side(a, [&](int begin, int end) {
      if (box.periodic[a / 2]) {
        read(from - shift(a) * box.extents[a / 2], begin, end);
      } else {
        outside(begin, end);
      }
    });
  }

  /// The values of the cells beyond the faces `a`, and `outside` on the boundary. They are copied
  /// to `spare` only if they are not consecutive.
  KOKKOS_FUNCTION const double* beyond(int a, const double* values, double outside,
                                       double* spare) const {
    if (a % 2 == 1 && first + shift(a) + count <= box.cell_count) {
      read_next(values + first + shift(a));
    }
    if (!touches_side(a)) {
      return values + first + shift(a);
    }
    beyond(
        a,
        [&](std::ptrdiff_t from, int begin, int end) {
          each(begin, end, [&](std::ptrdiff_t k) { spare[k] = values[from + k]; });
        },
        [&](int begin, int end) {
          each(begin, end, [&](std::ptrdiff_t k) { spare[k] = outside; });
        });
    return spare;
  }

  /// Calls `body(stretch)` so that each cell's face `a` is in one FaceStretch.
  template <class Body> KOKKOS_FORCEINLINE_FUNCTION void for_faces(int a, const Body& body) const {
    const int axis = a / 2;
    const std::ptrdiff_t dim = box.dimension;
    const bool is_lower = a % 2 == 0;
    const std::ptrdiff_t owner = first + (is_lower ? shift(a) : 0);
    int done = 0;
    if (is_lower) {
      at_side(a, [&](int begin, int end) {
        body(FaceStretch{done, begin, owner * dim + axis, dim, true});
        const std::ptrdiff_t step = box.periodic[axis] ? dim : 1;
        body(FaceStretch{begin, end, box.face(first + begin, axis, 0, 0) - begin * step, step,
                         box.periodic[axis]});
        done = end;
      });
    }
    body(FaceStretch{done, count, owner * dim + axis, dim, is_lower});
  }

private:
  KOKKOS_FORCEINLINE_FUNCTION int clamp(std::ptrdiff_t k) const {
    return static_cast<int>(max<std::ptrdiff_t>(0, min<std::ptrdiff_t>(k, count)));
  }
  KOKKOS_FORCEINLINE_FUNCTION std::ptrdiff_t period(int a) const { return box.strides[a / 2 + 1]; }

  /// Where, from the first cell, the layer at side `a` starts in that cell's period.
  KOKKOS_FORCEINLINE_FUNCTION std::ptrdiff_t side_start(int a) const {
    return box.layers(first, a / 2 + 1) * period(a) - first +
           (a % 2 == 0 ? 0 : period(a) - box.strides[a / 2]);
  }

  /// Calls `body(begin, end)` for the stretches whose cells share their positions from `axis` on.
  template <class Body>
  KOKKOS_FORCEINLINE_FUNCTION void in_blocks(int axis, const Body& body) const {
    const std::ptrdiff_t length = box.strides[axis];
    for (std::ptrdiff_t start = box_run_length == 1 ? 0 : box.layers(first, axis) * length - first;
         start < count; start += length) {
      body(clamp(start), clamp(start + length));
    }
  }
};

/// Cuts a box into runs, of whole lines if they are short. The cuts do not depend on the threads.
struct BoxRuns {
  Index length;
  Index count;

  explicit BoxRuns(const BoxLayout& box)
      : length(box.extents[0] > box_run_length ? box_run_length
                                               : box_run_length / box.extents[0] * box.extents[0]),
        count((box.cell_count - 1) / length + 1) {}

  KOKKOS_FORCEINLINE_FUNCTION BoxRun of(const BoxLayout& box, Index item) const {
    return {box, item * length,
            box_run_length == 1 ? 1 : min(length, box.cell_count - item * length)};
  }
};

/// Σ term(k) over a run, in an order that a CPU's vector registers can keep.
template <class Term>
KOKKOS_FORCEINLINE_FUNCTION double sum_over_run(const BoxRun& run, const Term& term) {
  constexpr int lanes = box_run_length == 1 ? 1 : 8;
  double partial[lanes] = {};
  int k = 0;
  for (; k + lanes <= run.count; k += lanes) {
    for_lanes<lanes>([&](int lane) { partial[lane] += term(k + lane); });
  }
  double total = 0;
  for (; k < run.count; ++k) {
    total += term(k);
  }
  for (const double part : partial) {
    total += part;
  }
  return total;
}

} // namespace anisoflux::detail
