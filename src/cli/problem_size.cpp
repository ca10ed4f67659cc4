#include "cli/problem_size.hpp"

#include "cli/placement.hpp"
#include "cli/processes.hpp"
#include "cli/setting.hpp"
#include "support/memory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace anisoflux::cli {
namespace {

/// A table counts as a diagonal, so that no problem is refused on a guess.
Shape declared_shape(const Case& description) {
  Shape widest = Shape::scalar;
  for (const Coefficient* tensor : description.coefficients("diffusion")) {
    if (tensor->form == Coefficient::Form::list || tensor->is_table()) {
      widest = std::max(widest, Shape::diagonal);
    } else if (tensor->form != Coefficient::Form::scalar) {
      widest = Shape::symmetric;
    }
  }
  return widest;
}

ProblemSize box_size(const BoxSpec& box, Scheme scheme, Shape shape) {
  double cells = 1;
  double thick = 0; // axes with more than one cell: only those couple cells
  const auto extents = box.extents();
  for (const Index extent : extents) {
    cells *= extent;
    thick += extent > 1 ? 1 : 0;
  }
  // The shares of cells that have a neighbour on one side, summed over the axes and over the pairs
  // of axes. In many dimensions most cells touch the boundary.
  double sides = 0;
  double corners = 0;
  for (const Index extent : extents) {
    const double share = 1 - 1.0 / std::max(extent, 1);
    corners += sides * share;
    sides += share;
  }
  double stencil = 1 + 2 * sides;
  if (scheme == Scheme::hybrid) {
    stencil = shape > Shape::diagonal ? sides * (4 * sides - 1) : 3 * sides;
  } else if (shape > Shape::diagonal) {
    stencil += 4 * corners;
  }
  if (scheme == Scheme::egh && shape > Shape::scalar) {
    stencil += 2 * sides;
  }
  // The bytes here and below are fitted to the peak memory of whole runs.
  const auto dimension = static_cast<double>(extents.size());
  const double mesh_bytes = 16 * dimension + 16 + (2 * dimension - sides) * (16 * dimension + 24);
  return {cells, cells * stencil, cells * (mesh_bytes + 150 + 30 * thick + 25 * stencil)};
}

ProblemSize voronoi_size(const VoronoiSpec& voronoi, Shape shape) {
  const double cells = voronoi.cells;
  const bool full = shape > Shape::scalar;
  if (voronoi_dimension(voronoi) < 3) {
    return {cells, cells * (full ? 20 : 7), cells * (full ? 1500 : 900)};
  }
  return {cells, cells * (full ? 80 : 16), cells * (full ? 6500 : 3300)};
}

} // namespace

ProblemSize estimate_size(const Case& description) {
  const Shape shape = declared_shape(description);
  if (const auto* box = std::get_if<BoxSpec>(&description.mesh.source)) {
    return box_size(*box, description.options.scheme.name, shape);
  }
  if (const auto* voronoi = std::get_if<VoronoiSpec>(&description.mesh.source)) {
    return voronoi_size(*voronoi, shape);
  }
  return {};
}

void require_room(const Case& description) {
  const ProblemSize size = estimate_size(description);
  constexpr Index limit = std::numeric_limits<Index>::max();
  const Processes run = processes();
  if (size.nonzeros / run.count > limit) {
    refuse(description.mesh.place,
           fmt::format("the problem is too large: {:.0f} cells give a matrix of about {:.3g} "
                       "non-zeros, which overflows the index limit of {} in one process",
                       size.cells, size.nonzeros, limit));
  }
  detail::require_memory(size.bytes / run.count * run.on_this_machine,
                         fmt::format("{}: the problem is too large: a solve on {:.0f} cells",
                                     description.mesh.place, size.cells));
}

int voronoi_dimension(const VoronoiSpec& voronoi) {
  if (!voronoi.points.values.empty()) {
    return voronoi.points.columns;
  }
  const std::size_t corner = std::max(voronoi.min.size(), voronoi.max.size());
  return corner > 0 ? static_cast<int>(corner) : 2;
}

} // namespace anisoflux::cli
