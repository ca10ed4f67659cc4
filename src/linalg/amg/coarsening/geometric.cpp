#include "linalg/amg/coarsening/coarsening.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace anisoflux::detail {
namespace {

/// Stretched cells multiply the anisotropy that is left to the smoother by their aspect squared.
constexpr double most_aspect = 3;

/// An axis that is halved, in the numbering of the fine cells and of the coarse ones.
struct HalvedAxis {
  Index cells = 1;
  Index stride = 1;
  Index coarse_stride = 1;
  bool is_periodic = false;

  /// A second coarse cell, as a difference from the number of the one that holds `row`.
  struct Neighbour {
    Index step;
    float weight;
  };

  /// Interpolates from the neighbour on the row's side. At a wall it extrapolates from the other
  /// one, which keeps linear functions whatever the boundary condition.
  KOKKOS_FUNCTION Neighbour neighbour(Index row) const {
    const Index place = row / stride % cells;
    const Index count = (cells + 1) / 2;
    const Index own = place / 2;
    const Index side = place % 2 == 0 ? -1 : 1;
    if (count == 1) {
      return {0, 0};
    }
    if (is_periodic || (own + side >= 0 && own + side < count)) {
      return {((own + side + count) % count - own) * coarse_stride, 0.25F};
    }
    return {-side * coarse_stride, -0.25F};
  }

  /// The number of `row` once this axis alone is halved.
  KOKKOS_FUNCTION Index halve(Index row) const {
    const Index line = row / stride;
    return row % stride + stride * (line % cells / 2 + (cells + 1) / 2 * (line / cells));
  }
};

/// The two longest axes, in ascending order. More would overfill an Interpolant.
std::array<std::size_t, 2> longest_axes(const std::vector<GridAxis>& grid) {
  std::vector<std::size_t> axes(grid.size());
  std::iota(axes.begin(), axes.end(), 0);
  std::stable_sort(axes.begin(), axes.end(),
                   [&](std::size_t a, std::size_t b) { return grid[a].cells > grid[b].cells; });
  return {min(axes[0], axes[1]), max(axes[0], axes[1])};
}

} // namespace

std::vector<GridAxis> regular_grid(const std::vector<std::vector<double>>& coordinates,
                                   const std::vector<bool>& periodic) {
  std::vector<GridAxis> grid;
  double shortest = infinity;
  double longest = 0;
  for (std::size_t axis = 0; axis < coordinates.size(); ++axis) {
    const std::vector<double>& faces = coordinates[axis];
    grid.push_back({static_cast<Index>(faces.size()) - 1, periodic[axis]});
    // An axis of one cell has no couplings, whatever its width.
    for (std::size_t k = 1; k < faces.size() && faces.size() > 2; ++k) {
      shortest = min(shortest, faces[k] - faces[k - 1]);
      longest = max(longest, faces[k] - faces[k - 1]);
    }
  }
  return longest <= most_aspect * shortest ? grid : std::vector<GridAxis>();
}

GeometricParameters GeometricParameters::coarser() const {
  GeometricParameters result = *this;
  for (const std::size_t axis : longest_axes(grid)) {
    result.grid[axis].cells = (grid[axis].cells + 1) / 2;
  }
  return result;
}

Prolongation coarsen(const ExecutionSpace& space, const Couplings& couplings,
                     const GeometricParameters& parameters, Target /*target*/) {
  const std::vector<GridAxis> coarse = parameters.coarser().grid;
  const auto describe = [&](std::size_t axis) {
    HalvedAxis result{parameters.grid[axis].cells, 1, 1, parameters.grid[axis].is_periodic};
    for (std::size_t before = 0; before < axis; ++before) {
      result.stride *= parameters.grid[before].cells;
      result.coarse_stride *= coarse[before].cells;
    }
    return result;
  };
  const auto axes = longest_axes(parameters.grid);
  const HalvedAxis first = describe(axes[0]);
  const HalvedAxis second = describe(axes[1]);
  const Index rows = couplings.matrix.count();
  const auto result = allocate<Interpolant>(space, "anisoflux::linalg::prolongation", rows);
  for_each(
      space, "anisoflux::linalg::interpolate_bilinearly", rows, KOKKOS_LAMBDA(Index row) {
        const Index own = first.halve(second.halve(row));
        const auto a = first.neighbour(row);
        const auto b = second.neighbour(row);
        result(row) = {{own, own + a.step, own + b.step, own + a.step + b.step},
                       {(1 - a.weight) * (1 - b.weight), a.weight * (1 - b.weight),
                        (1 - a.weight) * b.weight, a.weight * b.weight}};
      });
  return {result, cell_count(coarse)};
}

} // namespace anisoflux::detail
