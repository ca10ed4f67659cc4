#include "mesh/box_indexing.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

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

void require_room_for_box(const std::vector<std::int64_t>& extents, bool has_shifts) {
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
  if (runs_on_host) {
    double bytes = cells * (16 * dimension + 16);
    for (const std::int64_t extent : extents) {
      const double faces = cells + cells / static_cast<double>(extent);
      bytes += faces * ((has_shifts ? 24 : 16) * dimension + 24);
    }
    require_memory(bytes, what);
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

KOKKOS_INLINE_FUNCTION double midpoint(double low, double high) { return 0.5 * low + 0.5 * high; }

void check_box_coordinates(const BoxGrid& grid) {
  double least_measure = 1;
  double volume = 1;
  for (int axis = 0; axis < static_cast<int>(grid.coordinates.size()); ++axis) {
    const auto& list = grid.coordinates[axis];
    double least_width = infinity;
    for (std::size_t i = 0; i + 1 < list.size(); ++i) {
      const double centre = midpoint(list[i], list[i + 1]);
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

/// The coordinates of all axes, one list after another.
struct BoxCoordinates {
  Array<const double> values;
  Kokkos::Array<Index, max_dimension> starts{};

  BoxCoordinates(const ExecutionSpace& space, const BoxGrid& grid) {
    std::vector<double> all;
    for (std::size_t axis = 0; axis < grid.coordinates.size(); ++axis) {
      starts[axis] = static_cast<Index>(all.size());
      all.insert(all.end(), grid.coordinates[axis].begin(), grid.coordinates[axis].end());
    }
    values = to_device(space, "anisoflux::mesh::box_coordinates", all);
  }

  KOKKOS_FUNCTION double operator()(int axis, Index i) const { return values(starts[axis] + i); }
};

void make_box_cells(const ExecutionSpace& space, const BoxIndexing& box, const BoxCoordinates& x,
                    MeshArrays& arrays) {
  const Index count = box.cell_count;
  const int sides = 2 * box.dimension;
  const auto points = allocate<double>(space, "anisoflux::mesh::cell_points", count, box.dimension);
  const auto measures = allocate<double>(space, "anisoflux::mesh::cell_measures", count);
  const auto offsets = allocate<Index>(space, "anisoflux::mesh::cell_face_offsets", count + 1);
  const auto faces = allocate<Index>(space, "anisoflux::mesh::cell_faces", Index{count * sides});
  for_each(
      space, "anisoflux::mesh::box_cells", count + 1, KOKKOS_LAMBDA(Index cell) {
        offsets(cell) = cell * sides;
        if (cell == count) {
          return;
        }
        double measure = 1;
        Index rest = cell;
        for (int axis = 0; axis < box.dimension; ++axis) {
          const Index at = rest % box.extents[axis];
          rest /= box.extents[axis];
          points(cell, axis) = midpoint(x(axis, at), x(axis, at + 1));
          measure *= x(axis, at + 1) - x(axis, at);
          faces(cell * sides + 2 * axis) = box.face(cell, axis, 0, at);
          faces(cell * sides + 2 * axis + 1) = box.face(cell, axis, 1, at);
        }
        measures(cell) = measure;
      });
  arrays.cell_points = points;
  arrays.cell_measures = measures;
  arrays.cell_face_offsets = offsets;
  arrays.cell_faces = faces;
}

void make_box_faces(const ExecutionSpace& space, const BoxIndexing& box, const BoxCoordinates& x,
                    bool has_shifts, MeshArrays& arrays) {
  const Index count = box.face_count;
  const int dimension = box.dimension;
  const Table<const double> points = arrays.cell_points;
  const auto cells = allocate<Index>(space, "anisoflux::mesh::face_cells", count, 2);
  const auto measures = allocate<double>(space, "anisoflux::mesh::face_measures", count);
  const auto normals = allocate<double>(space, "anisoflux::mesh::face_normals", count, dimension);
  const auto centres = allocate<double>(space, "anisoflux::mesh::face_centroids", count, dimension);
  const auto shifts =
      allocate<double>(space, "anisoflux::mesh::face_shifts", has_shifts ? count : 0, dimension);
  const auto tags = allocate<int>(space, "anisoflux::mesh::face_tags", count);
  for_each(
      space, "anisoflux::mesh::box_faces", count, KOKKOS_LAMBDA(Index face) {
        const BoxIndexing::Place place = box.place(face);
        double measure = 1;
        Index rest = place.cell;
        for (int axis = 0; axis < dimension; ++axis) {
          const Index at = rest % box.extents[axis];
          rest /= box.extents[axis];
          double shift = 0;
          if (axis == place.axis) {
            const Index other = box.neighbour(place.cell, axis, place.side, at);
            cells(face, 0) = place.cell;
            cells(face, 1) = other;
            tags(face) = other == no_cell ? side_tag(axis, place.side) : 0;
            normals(face, axis) = 2 * place.side - 1;
            centres(face, axis) = x(axis, at + place.side);
            if (other != no_cell && other <= place.cell) {
              shift = x(axis, at + 1) - x(axis, 0);
            }
          } else {
            normals(face, axis) = 0;
            centres(face, axis) = points(place.cell, axis);
            measure *= x(axis, at + 1) - x(axis, at);
          }
          if (has_shifts) {
            shifts(face, axis) = shift;
          }
        }
        measures(face) = measure;
      });
  arrays.face_cells = cells;
  arrays.face_measures = measures;
  arrays.face_normals = normals;
  arrays.face_centroids = centres;
  arrays.face_shifts = shifts;
  arrays.face_tags = tags;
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
  const auto extents = detail::checked_box_extents(box);
  const auto dimension = static_cast<int>(extents.size());
  const std::vector<bool> none(dimension, false);
  const bool has_shifts = !box.periodic.empty() && box.periodic != none;
  detail::require_room_for_box(extents, has_shifts);

  detail::BoxGrid grid = detail::make_box_grid(box);
  MeshArrays arrays;
  for (int axis = 0; axis < dimension; ++axis) {
    for (int side = 0; side < 2 && !grid.periodic[axis]; ++side) {
      arrays.boundaries.push_back({detail::side_name(axis, side), {detail::side_tag(axis, side)}});
    }
  }

  const detail::BoxIndexing indexing(grid);
  const detail::BoxCoordinates coordinates(space, grid);
  detail::make_box_cells(space, indexing, coordinates, arrays);
  detail::make_box_faces(space, indexing, coordinates, has_shifts, arrays);
  auto data = std::make_shared<detail::MeshData>(detail::complete_mesh(space, std::move(arrays)));
  data->volume = 1;
  for (const auto& list : grid.coordinates) {
    data->volume *= list.back() - list.front();
  }
  data->box = std::move(grid);
  return mesh_of(std::move(data));
}

} // namespace anisoflux
