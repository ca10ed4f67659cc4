#include "mesh/check_arrays.hpp"

#include "mesh/geometry.hpp"
#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <set>

namespace anisoflux::detail {
namespace {

/// Lets through geometry that a host code computed in single precision.
constexpr double array_tolerance = 1e-6;

void check_rows(const char* name, std::size_t rows, std::size_t expected, bool optional = false) {
  if (rows != expected && !(optional && rows == 0)) {
    throw InputError(
        message("the mesh's ", name, " has ", rows, " rows, where ", expected, " are needed"));
  }
}

void check_coordinates(const ExecutionSpace& space, const char* name,
                       const Table<const double>& table, std::size_t rows, int dimension,
                       bool optional = false) {
  check_rows(name, table.extent(0), rows, optional);
  if (table.extent(0) != 0 && table.extent_int(1) != dimension) {
    throw InputError(message("the mesh's ", name, " has ", table.extent(1),
                             " columns, but its cell_points has ", dimension));
  }
  const Index row = find_first(
      space, "anisoflux::mesh::check_finite", table.extent_int(0), KOKKOS_LAMBDA(Index i) {
        bool finite = true;
        for (int axis = 0; axis < dimension; ++axis) {
          finite = finite && is_finite(table(i, axis));
        }
        return !finite;
      });
  if (row >= 0) {
    throw InputError(message("row ", row, " of the mesh's ", name,
                             " is not finite: ", format_point(to_host(space, table, row))));
  }
}

void check_measures(const ExecutionSpace& space, const char* item,
                    const Array<const double>& measures) {
  const Index bad = find_first(
      space, "anisoflux::mesh::check_measures", measures.extent_int(0),
      KOKKOS_LAMBDA(Index i) { return !(measures(i) > 0 && is_finite(measures(i))); });
  if (bad >= 0) {
    throw InputError(message(item, ' ', bad, " has measure ", to_host(space, measures, bad), ": ",
                             item, "_measures must be positive and finite"));
  }
}

void check_unit_normals(const ExecutionSpace& space, const Table<const double>& normals) {
  const Index bad = find_first(
      space, "anisoflux::mesh::check_normals", normals.extent_int(0), KOKKOS_LAMBDA(Index face) {
        double square = 0;
        for (int axis = 0; axis < normals.extent_int(1); ++axis) {
          square += normals(face, axis) * normals(face, axis);
        }
        return math::fabs(square - 1) > 2 * array_tolerance;
      });
  if (bad >= 0) {
    throw InputError(message("face ", bad, " has the normal ",
                             format_point(to_host(space, normals, bad)),
                             ": face_normals must be of unit length"));
  }
}

void check_face_cells(const ExecutionSpace& space, const Table<const Index>& cells,
                      const Table<const double>& shifts, Index count) {
  if (cells.extent(1) != 2) {
    throw InputError(message("the mesh's face_cells has ", cells.extent(1), " columns, not 2"));
  }
  const Index bad = find_first(
      space, "anisoflux::mesh::check_face_cells", cells.extent_int(0), KOKKOS_LAMBDA(Index face) {
        const Index first = cells(face, 0);
        const Index second = cells(face, 1);
        return first < 0 || first >= count || second < no_cell || second >= count ||
               (first == second && !is_shifted(shifts, face));
      });
  if (bad >= 0) {
    const auto pair = to_host(space, cells, bad);
    throw InputError(message("face ", bad, " lies between cells ", pair[0], " and ", pair[1],
                             ": face_cells must hold two different cells from 0 to ", count - 1,
                             ", a cell and then ", no_cell,
                             ", or one cell twice at a periodic face"));
  }
}

void check_cell_faces(const ExecutionSpace& space, const MeshArrays& arrays) {
  const auto offsets = arrays.cell_face_offsets;
  const auto faces = arrays.cell_faces;
  const auto cells = arrays.face_cells;
  const Index cell_count = arrays.cell_measures.extent_int(0);
  const Index face_count = cells.extent_int(0);
  check_rows("cell_face_offsets", offsets.extent(0), cell_count + std::size_t{1});
  Index bad = find_first(
      space, "anisoflux::mesh::check_offsets", cell_count, KOKKOS_LAMBDA(Index cell) {
        return offsets(cell) > offsets(cell + 1) || (cell == 0 && offsets(0) != 0) ||
               (cell + 1 == cell_count && offsets(cell + 1) != faces.extent_int(0));
      });
  if (bad >= 0) {
    throw InputError(message("cell_face_offsets is wrong at cell ", bad,
                             ": it must rise from 0 to the length of cell_faces, ", faces.size()));
  }
  const auto listings = allocate<Index>(space, "anisoflux::mesh::listings", face_count);
  fill(space, listings, 0);
  bad = find_first(
      space, "anisoflux::mesh::check_cell_faces", cell_count, KOKKOS_LAMBDA(Index cell) {
        for (Index entry = offsets(cell); entry < offsets(cell + 1); ++entry) {
          const Index face = faces(entry);
          if (face < 0 || face >= face_count ||
              (cells(face, 0) != cell && cells(face, 1) != cell)) {
            return true;
          }
          // One thread sees both sides of a face between a cell and itself.
          const bool is_again = cells(face, 0) == cells(face, 1) && listings(face) == 1;
          const Index side_bit = cells(face, 0) == cell && !is_again ? 1 : 2;
          if ((Kokkos::atomic_fetch_or(&listings(face), side_bit) & side_bit) != 0) {
            return true;
          }
        }
        return false;
      });
  if (bad >= 0) {
    throw InputError(message("cell_faces lists for cell ", bad,
                             " a face twice, or one that face_cells does not give to it"));
  }
  bad = find_first(
      space, "anisoflux::mesh::check_listings", face_count,
      KOKKOS_LAMBDA(Index face) { return listings(face) != (cells(face, 1) == no_cell ? 1 : 3); });
  if (bad >= 0) {
    throw InputError(
        message("cell_faces does not list face ", bad, " for each cell that face_cells gives it"));
  }
}

enum class Closure : int { open, inside_out, inexact, exact };

/// Applies the divergence theorem to constant and linear functions on a cell.
struct ClosureOfCell {
  /// With the centroids as its points.
  Geometry geometry;

  KOKKOS_FUNCTION Closure operator()(Index cell) const {
    const int dimension = geometry.dimension;
    double trace = 0;
    bool exact = true;
    for (int i = 0; i < dimension; ++i) {
      Kokkos::Array<double, max_dimension> moments{};
      double gap = 0;
      double surface = 0;
      double slack = 0;
      for (int a = 0; a < geometry.faces_of(cell); ++a) {
        const HalfFace half = geometry.half_face(cell, a);
        const double area = geometry.areas(half.face);
        const double arm = geometry.reach(half, i);
        for (int j = 0; j < dimension; ++j) {
          moments[j] += area * arm * geometry.normal(half, j);
        }
        gap += area * geometry.normal(half, i);
        surface += area;
        slack += area * (array_tolerance * math::fabs(arm) +
                         16 * epsilon * math::fabs(geometry.face_centroids(half.face, i)));
      }
      if (!(math::fabs(gap) < array_tolerance * surface)) {
        return Closure::open;
      }
      trace += moments[i];
      moments[i] -= geometry.volumes(cell);
      for (int j = 0; j < dimension; ++j) {
        exact = exact && math::fabs(moments[j]) <= slack;
      }
    }
    if (trace <= 0) {
      return Closure::inside_out;
    }
    return exact ? Closure::exact : Closure::inexact;
  }
};

} // namespace

void check_group_names(const std::vector<Group>& groups, const char* kind) {
  std::set<std::string> names;
  for (const Group& group : groups) {
    if (!group.name.empty() && !names.insert(group.name).second) {
      throw InputError(message("two of the mesh's ", kind, " are named \"", group.name, '"'));
    }
  }
}

void check_arrays(const ExecutionSpace& space, const MeshArrays& arrays) {
  const std::size_t cells = arrays.cell_points.extent(0);
  const std::size_t faces = arrays.face_cells.extent(0);
  if (cells == 0 || faces == 0) {
    throw InputError("the mesh has no cells or no faces: cell_points and face_cells are needed");
  }
  if (max(cells, 2 * faces) >= static_cast<std::size_t>(max_index)) {
    throw InputError(message("a mesh of ", cells, " cells and ", faces,
                             " faces is more than one process can index"));
  }
  const int dimension = arrays.cell_points.extent_int(1);
  if (dimension < 1 || dimension > max_dimension) {
    throw InputError(message("the mesh's cell_points has ", dimension,
                             " columns, and a mesh has 1 to ", max_dimension, " dimensions"));
  }
  check_rows("cell_measures", arrays.cell_measures.extent(0), cells);
  check_rows("face_measures", arrays.face_measures.extent(0), faces);
  check_rows("cell_tags", arrays.cell_tags.extent(0), cells, true);
  check_rows("face_tags", arrays.face_tags.extent(0), faces, true);
  check_coordinates(space, "cell_points", arrays.cell_points, cells, dimension);
  check_coordinates(space, "cell_centroids", arrays.cell_centroids, cells, dimension, true);
  check_coordinates(space, "face_normals", arrays.face_normals, faces, dimension);
  check_coordinates(space, "face_centroids", arrays.face_centroids, faces, dimension);
  check_coordinates(space, "face_shifts", arrays.face_shifts, faces, dimension, true);
  check_measures(space, "cell", arrays.cell_measures);
  check_measures(space, "face", arrays.face_measures);
  check_unit_normals(space, arrays.face_normals);
  check_face_cells(space, arrays.face_cells, arrays.face_shifts, static_cast<Index>(cells));
  if (arrays.cell_face_offsets.extent(0) != 0 || arrays.cell_faces.extent(0) != 0) {
    check_cell_faces(space, arrays);
  }
  check_group_names(arrays.regions, "regions");
  check_group_names(arrays.boundaries, "boundaries");
}

std::vector<std::string> check_cell_closure(const ExecutionSpace& space, const Mesh& mesh) {
  const ClosureOfCell closure{Geometry(mesh, Points::centroids)};
  const std::int64_t count = mesh.cell_count();
  const std::int64_t worst = reduce<Kokkos::Min<std::int64_t>>(
      space, "anisoflux::mesh::check_closure", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell, std::int64_t & least) {
        least = min(least, static_cast<int>(closure(cell)) * count + cell);
      });
  const auto verdict = static_cast<Closure>(worst / count);
  if (verdict == Closure::exact) {
    return {};
  }
  const std::string cell = describe_cell(space, mesh, static_cast<Index>(worst % count));
  if (verdict == Closure::open) {
    throw InputError(cell + " is not closed: one of its faces is missing, has the wrong measure, "
                            "or has a normal that does not point out of the face's first cell");
  }
  if (verdict == Closure::inside_out) {
    throw InputError(cell + " is inside out: each normal must point out of its face's first cell");
  }
  return {"the measure of " + cell +
          " does not agree with the centroids of its faces, so linear solutions will not be "
          "exact: check both, and split faces that are not planar"};
}

} // namespace anisoflux::detail
