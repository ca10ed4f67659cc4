#include "mesh/control_volumes.hpp"

#include "mesh/geometry.hpp"
#include "mesh/lists.hpp"
#include "mesh/mesh_data.hpp"
#include "mesh/ordering.hpp"
#include "support/cpu_hints.hpp"

namespace anisoflux::detail {
namespace {

template <class T>
void gather_column(const ExecutionSpace& space, const T* from, const Array<const Index>& rows,
                   T* to) {
  for_each(
      space, "anisoflux::mesh::gather", rows.extent_int(0), KOKKOS_LAMBDA(Index i) {
        read_ahead(from + rows(item_ahead(i, rows.extent_int(0), 48)), 0);
        to[i] = from[rows(i)];
      });
}

template <class T>
Array<T> gather_rows(const ExecutionSpace& space, const char* label, const Array<const T>& from,
                     const Array<const Index>& rows) {
  auto to = allocate<T>(space, label, rows.extent(0));
  gather_column(space, from.data(), rows, to.data());
  return to;
}

/// Column by column, so that the random reads stay within one column's share of the cache.
Table<double> gather_table(const ExecutionSpace& space, const char* label,
                           const Table<const double>& from, const Array<const Index>& rows) {
  const bool is_empty = from.extent(0) == 0;
  auto to = allocate<double>(space, label, is_empty ? 0 : rows.extent(0), from.extent_int(1));
  for (std::size_t column = 0; column < from.extent(1) && !is_empty; ++column) {
    gather_column(space, from.data() + column * from.stride(1), rows,
                  to.data() + column * to.stride(1));
  }
  return to;
}

Array<Index> leading_cells(const ExecutionSpace& space, const Array<const Index>& leaders) {
  const char* const label = "anisoflux::mesh::leading_cells";
  const auto flags = allocate<Index>(space, label, leaders.extent(0) + 1);
  for_each(
      space, label, leaders.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { flags(cell) = leaders(cell) == cell ? 1 : 0; });
  return select(space, label, flags);
}

/// `order` holds the leader of each volume; `leaders` is empty if each cell is one.
void assign_cells(const ExecutionSpace& space, const Array<const Index>& order,
                  const Array<const Index>& leaders, ControlVolumes& volumes) {
  const char* const label = "anisoflux::mesh::volume_of_cell";
  const Index count = order.extent_int(0);
  const auto volume_of = allocate<Index>(space, label, volumes.mesh.cell_count());
  fill(space, volume_of, no_cell);
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index volume) { volume_of(order(volume)) = volume; });
  volumes.volume_of_cell = volume_of;
  if (leaders.extent(0) == 0) {
    volumes.member_offsets = first_numbers(space, "anisoflux::mesh::members", count + 1);
    volumes.members = order;
    return;
  }
  for_each(
      space, label, leaders.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        if (leaders(cell) != cell) {
          volume_of(cell) = leaders(cell) == no_cell ? no_cell : volume_of(leaders(cell));
        }
      });
  const DeviceLists members = group_by_key(space, "anisoflux::mesh::members", volume_of, count);
  volumes.member_offsets = members.offsets;
  volumes.members = members.items;
}

void make_volume_geometry(const ExecutionSpace& space, const ControlVolumes& volumes,
                          const Array<const Index>& order, MeshArrays& arrays) {
  const MeshArrays& old = volumes.mesh.arrays();
  const bool merges = volumes.members.extent(0) > order.extent(0);
  arrays.cell_points = gather_table(space, "anisoflux::mesh::cell_points", old.cell_points, order);
  arrays.cell_tags = gather_rows(space, "anisoflux::mesh::cell_tags", old.cell_tags, order);
  const auto measures =
      gather_rows(space, "anisoflux::mesh::cell_measures", old.cell_measures, order);
  arrays.cell_measures = measures;
  if (!merges && old.cell_centroids.data() == old.cell_points.data()) {
    return;
  }
  const auto centroids =
      gather_table(space, "anisoflux::mesh::cell_centroids", old.cell_centroids, order);
  arrays.cell_centroids = centroids;
  const Array<const Index> offsets = volumes.member_offsets;
  const Array<const Index> members = volumes.members;
  const Array<const double> cell_measures = old.cell_measures;
  const Table<const double> cell_centroids = old.cell_centroids;
  for_each(
      space, "anisoflux::mesh::merge_cells", merges ? order.extent_int(0) : 0,
      KOKKOS_LAMBDA(Index volume) {
        for (Index entry = offsets(volume) + 1; entry < offsets(volume + 1); ++entry) {
          const Index cell = members(entry);
          measures(volume) += cell_measures(cell);
          const double weight = cell_measures(cell) / measures(volume);
          for (int axis = 0; axis < centroids.extent_int(1); ++axis) {
            centroids(volume, axis) +=
                weight * (cell_centroids(cell, axis) - centroids(volume, axis));
          }
        }
      });
}

/// The volumes on the two sides of one of the caller's faces, together in one cache line.
struct VolumePair {
  Index first;
  Index second;

  /// In place of `second`, at a periodic face between a volume and itself.
  static constexpr Index itself = no_cell - 1;

  KOKKOS_FUNCTION bool is_face() const { return first != second; }
  KOKKOS_FUNCTION Index owner() const { return first == no_cell ? second : first; }
};

/// The caller's faces of each member, in the order of the members. Here and below, scattered reads
/// get plain loops of their own, in which a CPU can have many of them under way.
DeviceLists faces_of_members(const ExecutionSpace& space, const ControlVolumes& volumes) {
  const char* const label = "anisoflux::mesh::faces_of_members";
  const Array<const Index> old_offsets = volumes.mesh.arrays().cell_face_offsets;
  const Array<const Index> old_faces = volumes.mesh.arrays().cell_faces;
  const Array<const Index> members = volumes.members;
  const Index count = members.extent_int(0);
  const auto starts = allocate<Index>(space, label, count);
  const auto offsets = allocate<Index>(space, label, count + 1);
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index i) {
        starts(i) = old_offsets(members(i));
        offsets(i) = old_offsets(members(i) + 1) - starts(i);
      });
  const auto faces = allocate<Index>(space, label, counts_to_offsets(space, offsets, "faces"));
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index i) {
        for (Index entry = offsets(i); entry < offsets(i + 1); ++entry) {
          faces(entry) = starts(i) + (entry - offsets(i));
        }
      });
  return {offsets, gather_rows(space, label, old_faces, faces)};
}

Array<VolumePair> volumes_of_faces(const ExecutionSpace& space, const ControlVolumes& volumes,
                                   const Array<const Index>& faces) {
  const char* const label = "anisoflux::mesh::volumes_of_faces";
  const Table<const Index> cells = volumes.mesh.arrays().face_cells;
  const Array<const Index> volume_of = volumes.volume_of_cell;
  const Table<const double> shifts = volumes.mesh.arrays().face_shifts;
  const auto pairs = allocate<VolumePair>(space, label, cells.extent(0));
  for_each(
      space, label, pairs.extent_int(0), KOKKOS_LAMBDA(Index face) {
        const Index other = cells(face, 1);
        VolumePair pair{volume_of(cells(face, 0)), other == no_cell ? other : volume_of(other)};
        if (pair.first == pair.second && pair.first != no_cell && is_shifted(shifts, face)) {
          pair.second = VolumePair::itself;
        }
        pairs(face) = pair;
      });
  return gather_rows<VolumePair>(space, label, pairs, faces);
}

/// Whether entry i of a volume's list, which starts at `begin`, is where its face gets its number.
KOKKOS_FUNCTION bool numbers_face(const Array<const VolumePair>& pairs, const DeviceLists& old,
                                  Index volume, Index begin, Index i) {
  for (Index earlier = begin; earlier < i && pairs(i).second == VolumePair::itself; ++earlier) {
    if (old.items(earlier) == old.items(i)) {
      return false;
    }
  }
  return pairs(i).is_face() && pairs(i).owner() == volume;
}

/// Numbers the faces by their first volume, and sets all that holds no coordinates.
void connect_volumes(const ExecutionSpace& space, ControlVolumes& volumes, MeshArrays& arrays) {
  const char* const label = "anisoflux::mesh::connect_volumes";
  const Array<const Index> member_offsets = volumes.member_offsets;
  const Index count = member_offsets.extent_int(0) - 1;
  const DeviceLists old = faces_of_members(space, volumes);
  const Array<const VolumePair> pairs = volumes_of_faces(space, volumes, old.items);

  const auto offsets = allocate<Index>(space, "anisoflux::mesh::cell_face_offsets", count + 1);
  const auto first_owned = allocate<Index>(space, label, count + 1);
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index volume) {
        Index listed = 0;
        Index owned = 0;
        const Index end = old.offsets(member_offsets(volume + 1));
        const Index begin = old.offsets(member_offsets(volume));
        for (Index i = begin; i < end; ++i) {
          listed += pairs(i).is_face() ? 1 : 0;
          owned += numbers_face(pairs, old, volume, begin, i) ? 1 : 0;
        }
        offsets(volume) = listed;
        first_owned(volume) = owned;
      });
  const auto faces = allocate<Index>(space, label, counts_to_offsets(space, offsets, "faces"));
  const Index face_count = counts_to_offsets(space, first_owned, "faces");
  const auto origins = allocate<Index>(space, "anisoflux::mesh::face_origin", face_count);
  const auto signs = allocate<double>(space, "anisoflux::mesh::face_sign", face_count);
  const auto cells = allocate<Index>(space, "anisoflux::mesh::face_cells", face_count, 2);
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index volume) {
        Index entry = offsets(volume);
        Index face = first_owned(volume);
        const Index end = old.offsets(member_offsets(volume + 1));
        const Index begin = old.offsets(member_offsets(volume));
        for (Index i = begin; i < end; ++i) {
          const VolumePair pair = pairs(i);
          if (!pair.is_face()) {
            continue;
          }
          faces(entry++) = old.items(i);
          if (numbers_face(pairs, old, volume, begin, i)) {
            origins(face) = old.items(i);
            signs(face) = pair.first == volume ? 1 : -1;
            cells(face, 0) = volume;
            const Index second = pair.second == VolumePair::itself ? volume : pair.second;
            cells(face++, 1) = pair.first == volume ? second : no_cell;
          }
        }
      });
  const auto new_numbers = allocate<Index>(space, label, volumes.mesh.face_count());
  for_each(
      space, label, face_count, KOKKOS_LAMBDA(Index face) { new_numbers(origins(face)) = face; });
  volumes.face_origin = origins;
  volumes.face_sign = signs;
  arrays.cell_face_offsets = offsets;
  arrays.cell_faces = gather_rows<Index>(space, "anisoflux::mesh::cell_faces", new_numbers, faces);
  arrays.face_cells = cells;
}

void make_face_geometry(const ExecutionSpace& space, const ControlVolumes& volumes, int exposed_tag,
                        MeshArrays& arrays) {
  const MeshArrays& old = volumes.mesh.arrays();
  const Array<const Index> origins = volumes.face_origin;
  const Array<const double> signs = volumes.face_sign;
  const Table<const Index> old_cells = old.face_cells;
  const Table<const Index> cells = arrays.face_cells;
  const Array<const int> old_tags = old.face_tags;
  const auto normals =
      gather_table(space, "anisoflux::mesh::face_normals", old.face_normals, origins);
  const auto centres =
      gather_table(space, "anisoflux::mesh::face_centroids", old.face_centroids, origins);
  const auto shifts = gather_table(space, "anisoflux::mesh::face_shifts", old.face_shifts, origins);
  const auto tags = allocate<int>(space, "anisoflux::mesh::face_tags", origins.extent(0));
  for_each(
      space, "anisoflux::mesh::outer_faces", origins.extent_int(0), KOKKOS_LAMBDA(Index face) {
        tags(face) = 0;
        if (cells(face, 1) != no_cell) {
          return;
        }
        tags(face) = old_cells(origins(face), 1) == no_cell ? old_tags(origins(face)) : exposed_tag;
        for (int axis = 0; axis < normals.extent_int(1); ++axis) {
          normals(face, axis) *= signs(face);
          if (shifts.extent(0) != 0) {
            centres(face, axis) -= signs(face) < 0 ? shifts(face, axis) : 0;
            shifts(face, axis) = 0;
          }
        }
      });
  arrays.face_measures =
      gather_rows(space, "anisoflux::mesh::face_measures", old.face_measures, origins);
  arrays.face_normals = normals;
  arrays.face_centroids = centres;
  arrays.face_shifts = shifts;
  arrays.face_tags = tags;
}

/// `exposed_tag` goes on the faces to cells that are left out.
void make_volume_mesh(const ExecutionSpace& space, const Array<const Index>& order, int exposed_tag,
                      ControlVolumes& volumes) {
  MeshArrays arrays;
  make_volume_geometry(space, volumes, order, arrays);
  connect_volumes(space, volumes, arrays);
  make_face_geometry(space, volumes, exposed_tag, arrays);
  arrays.regions = volumes.mesh.arrays().regions;
  arrays.boundaries = volumes.mesh.arrays().boundaries;
  auto data = std::make_shared<MeshData>(complete_mesh(space, std::move(arrays)));
  data->frame = data_of(volumes.mesh).frame;
  data->warnings = volumes.mesh.warnings();
  volumes.mesh = mesh_of(std::move(data));
}

} // namespace

ControlVolumes cut_out_cells(const ExecutionSpace& space, const Mesh& mesh,
                             const Array<const Index>& cells) {
  ControlVolumes volumes{mesh};
  assign_cells(space, cells, {}, volumes);
  make_volume_mesh(space, cells, cut_tag, volumes);
  return volumes;
}

ControlVolumes make_control_volumes(const ExecutionSpace& space, const Mesh& mesh,
                                    const Array<const Index>& leaders) {
  ControlVolumes volumes{mesh};
  Array<Index> order = leaders.extent(0) == 0 ? Array<Index>() : leading_cells(space, leaders);
  const bool keeps_cells = order.extent(0) == leaders.extent(0);
  const bool keeps_order = is_well_ordered(space, mesh);
  if (keeps_cells && keeps_order) {
    return volumes;
  }
  if (leaders.extent(0) == 0) {
    order = first_numbers(space, "anisoflux::mesh::members", mesh.cell_count());
  }
  if (!keeps_order && order.extent(0) != 0) {
    sort_along_curve(space, mesh, order);
  }
  assign_cells(space, order, keeps_cells ? Array<const Index>() : leaders, volumes);
  make_volume_mesh(space, order, -1, volumes);
  return volumes;
}

} // namespace anisoflux::detail
