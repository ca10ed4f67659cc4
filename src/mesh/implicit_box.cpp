#include "mesh/implicit_box.hpp"

#include "support/memory.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

namespace anisoflux::detail {
namespace {

Table<const double> box_centres(const ExecutionSpace& space, const BoxLayout& box) {
  const char* const label = "anisoflux::mesh::cell_points";
  const auto points = allocate<double>(space, label, box.cell_count, box.dimension);
  for_each(
      space, label, box.cell_count, KOKKOS_LAMBDA(Index cell) {
        for (int axis = 0; axis < box.dimension; ++axis) {
          points(cell, axis) = box.centre(axis, box.position(cell, axis));
        }
      });
  fence(space, label);
  return points;
}

Array<const double> box_measures(const ExecutionSpace& space, const BoxLayout& box) {
  const char* const label = "anisoflux::mesh::cell_measures";
  const auto measures = allocate<double>(space, label, box.cell_count);
  for_each(
      space, label, box.cell_count,
      KOKKOS_LAMBDA(Index cell) { measures(cell) = box.measure(cell); });
  fence(space, label);
  return measures;
}

/// Zero but for the listed items.
Array<const int> spread_tags(const ExecutionSpace& space, const char* label, Index count,
                             const Array<const Index>& items, const Array<const int>& given) {
  const auto tags = allocate<int>(space, label, count);
  fill(space, tags, 0);
  for_each(
      space, label, items.extent_int(0), KOKKOS_LAMBDA(Index k) { tags(items(k)) = given(k); });
  fence(space, label);
  return tags;
}

void make_box_cells(const ExecutionSpace& space, const BoxIndexing& box, MeshArrays& arrays) {
  const Index count = box.cell_count;
  const int sides = 2 * box.dimension;
  const auto offsets = allocate<Index>(space, "anisoflux::mesh::cell_face_offsets", count + 1);
  const auto faces = allocate<Index>(space, "anisoflux::mesh::cell_faces", Index{count * sides});
  for_each(
      space, "anisoflux::mesh::box_cells", count + 1, KOKKOS_LAMBDA(Index cell) {
        offsets(cell) = cell * sides;
        for (int a = 0; a < sides && cell < count; ++a) {
          faces(cell * sides + a) = box.face(cell, a / 2, a % 2);
        }
      });
  arrays.cell_face_offsets = offsets;
  arrays.cell_faces = faces;
}

void make_box_faces(const ExecutionSpace& space, const BoxLayout& box, MeshArrays& arrays) {
  const Index count = box.face_count;
  const int dimension = box.dimension;
  const bool has_shifts = box.has_periodic_axis();
  const auto cells = allocate<Index>(space, "anisoflux::mesh::face_cells", count, 2);
  const auto measures = allocate<double>(space, "anisoflux::mesh::face_measures", count);
  const auto normals = allocate<double>(space, "anisoflux::mesh::face_normals", count, dimension);
  const auto centres = allocate<double>(space, "anisoflux::mesh::face_centroids", count, dimension);
  const auto shifts =
      allocate<double>(space, "anisoflux::mesh::face_shifts", has_shifts ? count : 0, dimension);
  for_each(
      space, "anisoflux::mesh::box_faces", count, KOKKOS_LAMBDA(Index face) {
        const BoxIndexing::Place place = box.place(face);
        cells(face, 0) = place.cell;
        cells(face, 1) = box.neighbour(place.cell, place.axis, place.side);
        measures(face) = box.measure(place.cell, place.axis);
        for (int axis = 0; axis < dimension; ++axis) {
          normals(face, axis) = axis == place.axis ? 2 * place.side - 1 : 0;
          centres(face, axis) = box.centroid(place, axis);
          if (has_shifts) {
            shifts(face, axis) = box.shift(place, axis);
          }
        }
      });
  arrays.face_cells = cells;
  arrays.face_measures = measures;
  arrays.face_normals = normals;
  arrays.face_centroids = centres;
  arrays.face_shifts = shifts;
}

} // namespace

BoxLayout::BoxLayout(const ExecutionSpace& space, const BoxGrid& grid) : BoxIndexing(grid) {
  std::vector<double> all;
  for (int axis = 0; axis < dimension; ++axis) {
    starts[axis] = static_cast<Index>(all.size());
    all.insert(all.end(), grid.coordinates[axis].begin(), grid.coordinates[axis].end());
  }
  std::vector<double> steps(all.size(), 1);
  std::vector<double> inverses(all.size(), 1);
  for (int axis = 0; axis < dimension; ++axis) {
    for (Index k = starts[axis]; k < starts[axis] + extents[axis]; ++k) {
      steps[k] = all[k + 1] - all[k];
      inverses[k] = 1 / steps[k];
    }
  }
  coordinates = to_device(space, "anisoflux::mesh::box_coordinates", all);
  widths = to_device(space, "anisoflux::mesh::box_widths", steps);
  inverse_widths = to_device(space, "anisoflux::mesh::box_widths", inverses);
}

const Table<const double>& ImplicitBox::centres() const {
  return centres_.get([&] { return box_centres(space_, layout_); });
}

const Array<const double>& ImplicitBox::measures() const {
  return measures_.get([&] { return box_measures(space_, layout_); });
}

const Array<const int>& ImplicitBox::zero_tags() const {
  return zero_tags_.get([&] {
    return spread_tags(space_, "anisoflux::mesh::cell_tags", layout_.cell_count, {}, {});
  });
}

MeshArrays ImplicitBox::make_geometry() const {
  const double dimension = layout_.dimension;
  if (runs_on_host) {
    require_memory(layout_.cell_count * (16 * dimension + 16) +
                       layout_.face_count *
                           ((layout_.has_periodic_axis() ? 24 : 16) * dimension + 24),
                   message("listing the faces of a box of ", layout_.cell_count, " cells"));
  }
  MeshArrays arrays;
  arrays.cell_points = arrays.cell_centroids = centres();
  arrays.cell_measures = measures();
  make_box_cells(space_, layout_, arrays);
  make_box_faces(space_, layout_, arrays);
  fence(space_, "anisoflux::mesh::box_faces");
  return arrays;
}

MeshArrays ImplicitBox::complete(const MeshData& data) const {
  MeshArrays arrays = geometry_.get([&] { return make_geometry(); });
  arrays.cell_tags = data.arrays.cell_tags.extent(0) != 0 ? data.arrays.cell_tags : zero_tags();
  arrays.face_tags = spread_tags(space_, "anisoflux::mesh::face_tags", layout_.face_count,
                                 data.boundary_faces, data.boundary_tags);
  arrays.regions = data.arrays.regions;
  arrays.boundaries = data.arrays.boundaries;
  return arrays;
}

void list_boundary(const ExecutionSpace& space, const BoxIndexing& box, MeshData& data) {
  const Index per_side = box.lower_face_count();
  const auto faces = allocate<Index>(space, "anisoflux::mesh::boundary_faces", 2 * per_side);
  const auto tags = allocate<int>(space, "anisoflux::mesh::boundary_tags", 2 * per_side);
  for_each(
      space, "anisoflux::mesh::boundary_faces", per_side, KOKKOS_LAMBDA(Index k) {
        const BoxIndexing::Place lower = box.place(box.face_count - per_side + k);
        const int axis = lower.axis;
        for (int side = 0; side < 2; ++side) {
          const Index cell = lower.cell + side * (box.extents[axis] - 1) * box.strides[axis];
          const Index slot = box.slot(cell, axis, side);
          faces(slot) = box.face(cell, axis, side);
          tags(slot) = side_tag(axis, side);
        }
      });
  fence(space, "anisoflux::mesh::boundary_faces");
  data.boundary_faces = faces;
  data.boundary_tags = tags;
}

} // namespace anisoflux::detail
