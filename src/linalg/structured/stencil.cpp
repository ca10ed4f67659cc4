#include "linalg/structured/stencil.hpp"

#include "support/memory.hpp"
#include "support/transfer.hpp"

namespace anisoflux::detail {

StencilArrays::StencilArrays(const ExecutionSpace& space, StencilShape shape)
    : shape_(std::move(shape)) {
  std::vector<Offset> offsets;
  Index reach = 0;
  for (const Offset::Steps& steps : shape_.offsets) {
    reach = max(reach, std::abs(offsets.emplace_back(shape_.grid, steps).shift));
  }
  if (shape_.has_one_way_part) {
    reach = max(reach, shape_.grid.strides[shape_.grid.dimension - 1]);
  }
  offsets_ = to_device(space, "anisoflux::linalg::stencil_offsets", offsets);
  const int count = offsets_.extent_int(0);
  const int one_way_count = shape_.has_one_way_part ? 2 * shape_.grid.dimension : 0;
  // An odd number of slices keeps the arrays from falling on the same sets of a cache.
  const auto pitch =
      static_cast<std::size_t>(slice_count(shape_.layers.shrink(shape_.grid).rows) | 1) *
      slice_rows;
  const std::size_t size = pitch * (1 + count + one_way_count);
  if (runs_on_host) {
    require_memory(static_cast<double>(size * sizeof(float)), "the matrix");
  }
  values_ = allocate<float>(space, "anisoflux::linalg::stencil", size);
  stencil_ = {shape_.grid,    offsets_.data(), count, one_way_count,
              values_.data(), pitch,           reach, shape_.layers};
}

void copy_layers(const ExecutionSpace& space, const GridStencil& from, const GridStencil& to) {
  for_each(
      space, "anisoflux::linalg::stencil_layers", to.stored().grid.rows,
      KOKKOS_LAMBDA(Index place) {
        const Index source = from.layers.place(to.layers.row_at(place));
        for (int n = 0; n <= to.count; ++n) {
          to.values[n * to.pitch + place] = from.values[n * from.pitch + source];
        }
      });
}

std::vector<Offset::Steps> near_offsets(const Grid& grid, int most_axes) {
  int codes = 1;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    codes *= 3;
  }
  std::vector<Offset::Steps> offsets;
  for (int code = codes / 2 + 1; code < codes; ++code) {
    Offset::Steps steps{};
    int axes = 0;
    bool exists = true;
    bool moves = false;
    for (int axis = 0, rest = code; axis < grid.dimension; ++axis, rest /= 3) {
      steps[axis] = static_cast<std::int8_t>(rest % 3 - 1);
      if (steps[axis] != 0) {
        ++axes;
        exists = exists && (grid.extents[axis] > 1 || grid.periodic[axis]);
        moves = moves || grid.extents[axis] > 1;
      }
    }
    if (exists && moves && axes <= most_axes) {
      offsets.push_back(steps);
    }
  }
  return offsets;
}

} // namespace anisoflux::detail
