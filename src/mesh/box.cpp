#include "mesh/implicit_box.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <cmath>
#include <iomanip>

namespace anisoflux {
namespace detail {
namespace {

std::string axis_name(int axis) { return axis < 3 ? message("xyz"[axis]) : message('x', axis + 1); }

std::vector<std::int64_t> checked_box_extents(const Box& box) {
  std::vector<std::int64_t> extents(box.cells.begin(), box.cells.end());
  if (!box.coordinates.empty() && !(box.cells.empty() && box.min.empty() && box.max.empty())) {
    throw InputError("a box takes either coordinates, or cells with min and max, not both");
  }
  for (const auto& list : box.coordinates) {
    extents.push_back(static_cast<std::int64_t>(list.size()) - 1);
  }
  const auto dimension = static_cast<int>(extents.size());
  if (dimension < 1 || dimension > max_dimension) {
    throw InputError(message("a box has 1 to ", max_dimension, " axes, not ", dimension));
  }
  for (const auto& [name, size] : {std::pair{"min", box.min.size()},
                                   {"max", box.max.size()},
                                   {"periodic", box.periodic.size()}}) {
    if (size != 0 && size != extents.size()) {
      throw InputError(
          message("the box has ", dimension, " axes, but its ", name, " has ", size, " entries"));
    }
  }
  for (int axis = 0; axis < dimension; ++axis) {
    if (extents[axis] < 1) {
      throw InputError(message("the box needs at least 1 cell along the axis ", axis_name(axis),
                               ", and has ", extents[axis]));
    }
  }
  return extents;
}

void require_indexable_box(const std::vector<std::int64_t>& extents) {
  double cells = 1;
  std::string shape;
  for (const std::int64_t extent : extents) {
    cells *= static_cast<double>(extent);
    shape += message(shape.empty() ? "" : " x ", extent);
  }
  const std::string what = message("a box of ", shape, " cells");
  const auto dimension = static_cast<double>(extents.size());
  if (2 * dimension * cells >= max_index) {
    throw InputError(message(what, " is too large: its cells list ", 2 * dimension * cells,
                             " faces, and one process can index ", max_index,
                             ": use a coarser mesh or more MPI ranks"));
  }
}

std::vector<double> uniform_coordinates(const Box& box, int axis) {
  const double low = box.min.empty() ? 0 : box.min[axis];
  const double high = box.max.empty() ? 1 : box.max[axis];
  if (!(low < high) || !std::isfinite(high - low)) {
    throw InputError(message("the box runs from ", low, " to ", high, " along ", axis_name(axis),
                             ": min and max must be finite, and min below max"));
  }
  const Index cells = box.cells[axis];
  std::vector<double> coordinates(std::size_t{1} + cells, high);
  for (Index i = 0; i < cells; ++i) {
    coordinates[i] = low + (high - low) * (static_cast<double>(i) / cells);
  }
  return coordinates;
}

void check_box_coordinates(const BoxGrid& grid) {
  double least_measure = 1;
  double volume = 1;
  for (int axis = 0; axis < static_cast<int>(grid.coordinates.size()); ++axis) {
    const auto& list = grid.coordinates[axis];
    double least_width = infinity;
    for (std::size_t i = 0; i + 1 < list.size(); ++i) {
      const double centre = 0.5 * list[i] + 0.5 * list[i + 1];
      if (!(list[i] < centre && centre < list[i + 1])) {
        throw InputError(message(std::setprecision(16), "the box's coordinates along ",
                                 axis_name(axis), " must be finite and increasing, but entries ", i,
                                 " and ", i + 1, " are ", list[i], " and ", list[i + 1]));
      }
      least_width = min(least_width, list[i + 1] - list[i]);
    }
    least_measure *= least_width;
    volume *= list.back() - list.front();
  }
  if (!std::isnormal(least_measure) || !std::isnormal(volume)) {
    throw InputError("the box's measures are beyond double precision: use other units");
  }
}

} // namespace

std::string side_name(int axis, int side) { return axis_name(axis) + (side == 0 ? "min" : "max"); }

BoxGrid make_box_grid(const Box& box) {
  const auto extents = checked_box_extents(box);
  BoxGrid grid{box.coordinates, box.periodic};
  grid.periodic.resize(extents.size());
  for (int axis = 0; axis < static_cast<int>(box.cells.size()); ++axis) {
    require_memory(8.0 * box.cells[axis], message("an axis of ", box.cells[axis], " cells"));
    grid.coordinates.push_back(uniform_coordinates(box, axis));
  }
  check_box_coordinates(grid);
  return grid;
}

} // namespace detail

Mesh make_box(const Box& box, const ExecutionSpace& space) {
  detail::require_indexable_box(detail::checked_box_extents(box));
  detail::BoxGrid grid = detail::make_box_grid(box);
  auto data = std::make_shared<detail::MeshData>();
  for (int axis = 0; axis < static_cast<int>(grid.periodic.size()); ++axis) {
    for (int side = 0; side < 2 && !grid.periodic[axis]; ++side) {
      data->arrays.boundaries.push_back(
          {detail::side_name(axis, side), {detail::side_tag(axis, side)}});
    }
  }
  data->implicit = std::make_shared<const detail::ImplicitBox>(space, grid);
  detail::list_boundary(space, data->implicit->layout(), *data);
  data->volume = 1;
  for (const auto& list : grid.coordinates) {
    data->volume *= list.back() - list.front();
  }
  data->box = std::move(grid);
  return mesh_of(std::move(data));
}

} // namespace anisoflux
