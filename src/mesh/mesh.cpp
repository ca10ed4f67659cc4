#include "mesh/check_arrays.hpp"
#include "mesh/geometry.hpp"
#include "mesh/implicit_box.hpp"
#include "mesh/lists.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux {
namespace detail {
namespace {

void derive_cell_faces(const ExecutionSpace& space, MeshArrays& arrays) {
  const Table<const Index> cells = arrays.face_cells;
  if (cells.extent_int(0) > max_index / 2) {
    throw InputError(
        message("a mesh of ", cells.extent(0), " faces is more than one process can index"));
  }
  const Index side_count = 2 * cells.extent_int(0);
  const auto owners = allocate<Index>(space, "anisoflux::mesh::side_cells", side_count);
  for_each(
      space, "anisoflux::mesh::side_cells", side_count,
      KOKKOS_LAMBDA(Index side) { owners(side) = cells(side / 2, side % 2); });
  const DeviceLists lists = group_by_key(space, "anisoflux::mesh::cell_faces", owners,
                                         arrays.cell_measures.extent_int(0));
  const Array<Index> items = lists.items;
  for_each(
      space, "anisoflux::mesh::cell_faces", items.extent_int(0),
      KOKKOS_LAMBDA(Index entry) { items(entry) /= 2; });
  arrays.cell_face_offsets = lists.offsets;
  arrays.cell_faces = items;
}

Array<Index> find_boundary_faces(const ExecutionSpace& space, const Table<const Index>& cells) {
  const Index face_count = cells.extent_int(0);
  const Index count = reduce<Kokkos::Sum<Index>>(
      space, "anisoflux::mesh::count_boundary_faces", face_count,
      KOKKOS_LAMBDA(Index face, Index & found) { found += cells(face, 1) == no_cell ? 1 : 0; });
  const auto faces = allocate<Index>(space, "anisoflux::mesh::boundary_faces", count);
  Kokkos::parallel_scan(
      "anisoflux::mesh::boundary_faces", Range(space, 0, face_count),
      KOKKOS_LAMBDA(Index face, Index & found, bool is_final) {
        if (cells(face, 1) == no_cell) {
          if (is_final) {
            faces(found) = face;
          }
          ++found;
        }
      });
  return faces;
}

Array<int> zero_tags(const ExecutionSpace& space, const char* label, std::size_t count) {
  auto tags = allocate<int>(space, label, count);
  fill(space, tags, 0);
  return tags;
}

Array<const int> gather_tags(const ExecutionSpace& space, const Array<const int>& all,
                             const Array<const Index>& faces) {
  const char* const label = "anisoflux::mesh::boundary_tags";
  const auto tags = allocate<int>(space, label, faces.extent(0));
  for_each(
      space, label, faces.extent_int(0),
      KOKKOS_LAMBDA(Index slot) { tags(slot) = all(faces(slot)); });
  return tags;
}

/// In the coordinates of the mesh's file, where the user will look for it.
std::string format_position(const Mesh& mesh, const std::vector<double>& local) {
  const Frame& frame = data_of(mesh).frame;
  if (!frame.tilted) {
    return format_point(local);
  }
  std::vector<double> point(frame.origin.begin(), frame.origin.end());
  for (std::size_t axis = 0; axis < local.size(); ++axis) {
    for (std::size_t i = 0; i < point.size(); ++i) {
      point[i] += local[axis] * frame.axes[axis][i];
    }
  }
  return format_point(point);
}

} // namespace

MeshData complete_mesh(const ExecutionSpace& space, MeshArrays arrays) {
  const Array<const double> measures = arrays.cell_measures;
  if (arrays.cell_centroids.extent(0) == 0) {
    arrays.cell_centroids = arrays.cell_points;
  }
  if (arrays.cell_face_offsets.extent(0) == 0) {
    derive_cell_faces(space, arrays);
  }
  if (arrays.cell_tags.extent(0) == 0) {
    arrays.cell_tags = zero_tags(space, "anisoflux::mesh::cell_tags", measures.extent(0));
  }
  if (arrays.face_tags.extent(0) == 0) {
    arrays.face_tags = zero_tags(space, "anisoflux::mesh::face_tags", arrays.face_cells.extent(0));
  }
  MeshData data;
  data.boundary_faces = find_boundary_faces(space, arrays.face_cells);
  data.volume = sum(
      space, "anisoflux::mesh::volume", measures.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { return measures(cell); });
  data.arrays = std::move(arrays);
  return data;
}

MeshData explicit_data(const Mesh& mesh) {
  MeshData data = data_of(mesh);
  data.arrays = mesh.arrays();
  data.implicit.reset();
  data.boundary_tags = {};
  return data;
}

std::int64_t cell_number(const Mesh& mesh, Index cell) {
  const auto& numbers = data_of(mesh).cell_numbers;
  return numbers ? (*numbers)[cell] : cell;
}

std::string describe_cell(const ExecutionSpace& space, const Mesh& mesh, Index cell) {
  return message("cell ", cell_number(mesh, cell), " at ",
                 format_position(mesh, to_host(space, mesh.cell_centroids(), cell)));
}

std::string describe_face(const ExecutionSpace& space, const Mesh& mesh, Index face) {
  // Faces have no numbers across ranks.
  const Index cell = to_host(space, mesh.arrays().face_cells, face)[0];
  return message(data_of(mesh).cell_numbers ? message("a face of cell ", cell_number(mesh, cell))
                                            : message("face ", face),
                 " at ", format_position(mesh, to_host(space, mesh.arrays().face_centroids, face)));
}

} // namespace detail

Mesh::Mesh(MeshArrays arrays, const ExecutionSpace& space) {
  detail::check_arrays(space, arrays);
  const auto completed =
      std::make_shared<detail::MeshData>(detail::complete_mesh(space, std::move(arrays)));
  data_ = completed;
  completed->warnings = detail::check_cell_closure(space, *this);
}

Mesh::Mesh(std::shared_ptr<const detail::MeshData> data) : data_(std::move(data)) {}

int Mesh::dimension() const {
  return data_->implicit ? data_->implicit->layout().dimension
                         : data_->arrays.cell_points.extent_int(1);
}

Index Mesh::cell_count() const {
  return data_->implicit ? data_->implicit->layout().cell_count
                         : data_->arrays.cell_points.extent_int(0);
}

Index Mesh::face_count() const {
  return data_->implicit ? data_->implicit->layout().face_count
                         : data_->arrays.face_cells.extent_int(0);
}

const MeshArrays& Mesh::arrays() const {
  return data_->implicit
             ? data_->complete_arrays.get([&] { return data_->implicit->complete(*data_); })
             : data_->arrays;
}

Table<const double> Mesh::cell_centroids() const {
  return data_->implicit ? data_->implicit->centres() : data_->arrays.cell_centroids;
}

Array<const double> Mesh::cell_measures() const {
  return data_->implicit ? data_->implicit->measures() : data_->arrays.cell_measures;
}

Array<const int> Mesh::cell_tags() const {
  return data_->implicit && data_->arrays.cell_tags.extent(0) == 0 ? data_->implicit->zero_tags()
                                                                   : data_->arrays.cell_tags;
}

Table<const double> Mesh::boundary_centroids(const ExecutionSpace& space) const {
  return detail::boundary_points(space, *this, detail::Points::centroids);
}

Array<const int> Mesh::boundary_tags(const ExecutionSpace& space) const {
  return data_->implicit
             ? data_->boundary_tags
             : detail::gather_tags(space, data_->arrays.face_tags, data_->boundary_faces);
}

double Mesh::volume() const { return data_->volume; }
const std::vector<Group>& Mesh::regions() const { return data_->arrays.regions; }
const std::vector<Group>& Mesh::boundaries() const { return data_->arrays.boundaries; }
Array<const Index> Mesh::boundary_faces() const { return data_->boundary_faces; }
const std::vector<std::string>& Mesh::warnings() const { return data_->warnings; }
const Mesh::Frame& Mesh::frame() const { return data_->frame; }

std::string Mesh::describe_cell(Index cell, const ExecutionSpace& space) const {
  return detail::describe_cell(space, *this, cell);
}

std::string Mesh::describe_face(Index face, const ExecutionSpace& space) const {
  return detail::describe_face(space, *this, face);
}

} // namespace anisoflux
