#pragma once

// A matrix whose rows are the cells of a box, as arrays without indices. It is kept in terms of
// differences,
//
//     (A x)ᵢ = sinkᵢ xᵢ + Σⱼ cᵢⱼ (xᵢ − xⱼ),
//
// so that rounding the conductances c to single precision leaves the row sums exact. Each c serves
// the two rows that it joins.

#include "linalg/matrix/vectors.hpp"

#include <array>
#include <cstdint>
#include <vector>

namespace anisoflux::detail {

/// The cells of a box, first axis fastest.
struct Grid {
  int dimension = 0;
  Index rows = 1;
  Index extents[max_dimension]{};
  Index strides[max_dimension]{};
  bool periodic[max_dimension]{};
  /// Whether any axis is periodic.
  bool wraps = false;

  void add_axis(Index cells, bool is_periodic) {
    extents[dimension] = cells;
    strides[dimension] = rows;
    periodic[dimension++] = is_periodic;
    rows *= cells;
    wraps = wraps || is_periodic;
  }

  KOKKOS_FUNCTION Index position(Index row, int axis) const {
    return row / strides[axis] % extents[axis];
  }
};

/// The way from a cell to another, of at most two cells along each axis.
struct Offset {
  using Steps = std::array<std::int8_t, max_dimension>;

  std::int8_t steps[max_dimension]{};
  /// The difference of the rows, short of a periodic side.
  Index shift = 0;

  Offset() = default;
  Offset(const Grid& grid, const Steps& given) {
    for (int axis = 0; axis < grid.dimension; ++axis) {
      steps[axis] = given[axis];
      shift += given[axis] * grid.strides[axis];
    }
  }

  KOKKOS_FUNCTION void add(const Grid& grid, int axis, int step) {
    steps[axis] = static_cast<std::int8_t>(steps[axis] + step);
    shift += step * grid.strides[axis];
  }
};

/// Where the layers across a grid's last axis are all alike but near its ends, as under constant
/// coefficients, the middle one is stored for most of them. That saves memory, and most of the time
/// of a sweep, which finds that layer in the cache.
struct Layers {
  /// The layers that are stored, or one more. The middle one is clear of the ends also when halved.
  static constexpr Index stored = 20;
  /// So many layers at each end may differ from the others.
  static constexpr Index irregular = 4;

  /// The relative difference up to which the others count as alike: rounded coordinates cause some.
  static constexpr double tolerance = 1e-10;

  /// Of one layer.
  Index rows = 1;
  Index middle = 0;
  /// The layers after the middle one that are not stored.
  Index dropped = 0;

  Layers() = default;
  /// Drops an even number, or none if that gains little.
  explicit Layers(const Grid& grid) : rows(grid.strides[grid.dimension - 1]) {
    const Index extent = grid.extents[grid.dimension - 1];
    constexpr Index shortest_run = 64;
    if (!grid.periodic[grid.dimension - 1] && rows >= shortest_run && 2 * extent >= 3 * stored) {
      middle = stored / 2;
      dropped = (extent - stored) / 2 * 2;
    }
  }

  KOKKOS_FUNCTION bool is_dropped(Index layer) const {
    return layer > middle && layer <= middle + dropped;
  }
  /// Where a row's values are stored.
  KOKKOS_FORCEINLINE_FUNCTION Index place(Index row) const {
    return dropped == 0 ? row : row - rows * max(0, min(dropped, row / rows - middle));
  }

  /// The first row that is stored at a place.
  KOKKOS_FUNCTION Index row_at(Index stored_row) const {
    return stored_row + (stored_row / rows > middle ? dropped * rows : 0);
  }

  /// The grid of the stored layers.
  Grid shrink(Grid grid) const {
    grid.extents[grid.dimension - 1] -= dropped;
    grid.rows -= dropped * grid.strides[grid.dimension - 1];
    return grid;
  }
};

/// Which cells a stencil joins.
struct StencilShape {
  Grid grid;
  /// One of each pair of opposites. The first `near` are of at most one cell along each axis, and
  /// multigrid sees only those.
  std::vector<Offset::Steps> offsets;
  int near = 0;
  /// Whether the matrix is unsymmetric between cells that share a face.
  bool has_one_way_part = false;
  Layers layers{};
};

/// The arrays of a stencil, for kernels to capture. A conductance to a cell that is not there is 0.
struct GridStencil {
  Grid grid;
  const Offset* offsets = nullptr;
  int count = 0;
  /// 0, or 2 a dimension: conductances across each face, x− first, that only the cell's row has.
  int one_way_count = 0;
  /// The sinks, then the conductances by offset, then the one-way ones.
  float* values = nullptr;
  std::size_t pitch = 0;
  /// The greatest shift of an offset.
  Index reach = 0;
  Layers layers{};

  /// The stored layers, as a stencil of their own.
  GridStencil stored() const {
    return {layers.shrink(grid), offsets, count, one_way_count, values, pitch, reach};
  }

  KOKKOS_FUNCTION float* sinks() const { return values; }
  KOKKOS_FUNCTION float* conductances(int offset) const { return values + (1 + offset) * pitch; }
  KOKKOS_FUNCTION float* one_way(int face) const { return conductances(count + face); }
};

/// Owns the arrays of a GridStencil, which start uninitialised.
class StencilArrays {
public:
  StencilArrays(const ExecutionSpace& space, StencilShape shape);

  const StencilShape& shape() const { return shape_; }
  const GridStencil& whole() const { return stencil_; }
  /// The symmetric part with the near offsets.
  GridStencil near() const {
    GridStencil part = stencil_;
    part.count = shape_.near;
    part.one_way_count = 0;
    return part;
  }

private:
  StencilShape shape_;
  Array<Offset> offsets_;
  Array<float> values_;
  GridStencil stencil_;
};

/// Copies between two stencils that differ only in the layers that they store.
void copy_layers(const ExecutionSpace& space, const GridStencil& from, const GridStencil& to);

/// The offsets of at most one cell along each axis, and along at most `most_axes` of them, that
/// join two cells of the grid. The last step that is not zero is positive.
std::vector<Offset::Steps> near_offsets(const Grid& grid, int most_axes);

} // namespace anisoflux::detail
