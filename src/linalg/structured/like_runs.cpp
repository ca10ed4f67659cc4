#include "linalg/structured/like_runs.hpp"

namespace anisoflux::detail {
namespace {

/// Whether a sweep over `count` rows from `first` on would read the same values from `other` on.
KOKKOS_FUNCTION bool reads_alike(const GridStencil& a, Index first, Index other, int count) {
  const auto agree = [&](const float* values, Index shift) {
    int differences = 0;
    for (std::ptrdiff_t k = max(0, shift - first); k < count; ++k) {
      differences += values[first - shift + k] == values[other - shift + k] ? 0 : 1;
    }
    return differences == 0;
  };
  bool is_alike = agree(a.sinks(), 0);
  for (int n = 0; n < a.count + a.one_way_count && is_alike; ++n) {
    const Index shift = n < a.count ? a.offsets[n].shift : 0;
    is_alike = other >= min(first, shift) && agree(a.conductances(n), 0) &&
               agree(a.conductances(n), shift);
  }
  return is_alike;
}

} // namespace

LikeRuns::LikeRuns(const ExecutionSpace& space, const GridStencil& a, Target target)
    : runs_(a, target) {
  constexpr Index shortest_block = 128;
  while (first_axis_ < a.grid.dimension && a.grid.strides[first_axis_] < shortest_block) {
    ++first_axis_;
  }
  if (target == Target::cpu && !a.grid.wraps && a.layers.dropped == 0 &&
      first_axis_ + 1 < a.grid.dimension) {
    runs_.cuts = RunsOfBlocks(a.grid.strides[first_axis_], cpu_run);
    runs_.count = a.grid.rows / runs_.cuts.block * runs_.cuts.per_block;
    places_ = allocate<Index>(space, "anisoflux::linalg::stencil_like_runs", runs_.count);
    runs_.places = places_.data();
  }
}

void LikeRuns::update(const ExecutionSpace& space, const GridStencil& a) const {
  if (places_.extent(0) == 0) {
    return;
  }
  const Runs runs = runs_;
  const Array<Index> places = places_;
  const int first_axis = first_axis_;
  for_each(
      space, "anisoflux::linalg::stencil_like_runs", runs.count, KOKKOS_LAMBDA(Index item) {
        const Run<> run = runs.of<cpu_run>(a.grid, item);
        auto place = static_cast<Index>(run.first);
        for (int axis = first_axis; axis < a.grid.dimension; ++axis) {
          // The first positions that may be clear of the lower side.
          const Index at = a.grid.position(place, axis);
          for (Index model = 2; model < min(at, Layers::irregular + 1); ++model) {
            if (const Index other = place - (at - model) * a.grid.strides[axis];
                reads_alike(a, place, other, run.count)) {
              place = other;
              break;
            }
          }
        }
        places(item) = place;
      });
}

} // namespace anisoflux::detail
