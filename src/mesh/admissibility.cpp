#include <anisoflux/admissibility.hpp>

#include "mesh/check_connectivity.hpp"
#include "mesh/control_volumes.hpp"
#include "mesh/geometry.hpp"
#include "mesh/neighbours.hpp"
#include "support/cpu_hints.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <iomanip>

namespace anisoflux {
namespace detail {
namespace {

Array<double> diameters_from_vertices(const ExecutionSpace& space, const Connectivity& mesh) {
  const char* const label = "anisoflux::mesh::diameters";
  const IndexLists lists = distinct_cell_vertices(mesh);
  const auto offsets = to_device(space, label, lists.offsets);
  const auto items = to_device(space, label, lists.items);
  const auto vertices = to_device(space, label, to_local({}, 3, mesh.vertices));
  auto diameters = allocate<double>(space, label, lists.size());
  for_each(
      space, label, lists.size(), KOKKOS_LAMBDA(Index cell) {
        double square = 0;
        for (Index i = offsets(cell); i < offsets(cell + 1); ++i) {
          for (Index j = offsets(cell); j < i; ++j) {
            const Vec3 chord = vertices(items(i)) - vertices(items(j));
            square = max(square, dot(chord, chord));
          }
        }
        diameters(cell) = math::sqrt(square);
      });
  return diameters;
}

/// The diagonal of the box round the face centroids: exact for a Cartesian cell.
Array<double> diameters_from_faces(const ExecutionSpace& space, const Mesh& mesh) {
  const Geometry geometry(mesh);
  auto diameters = allocate<double>(space, "anisoflux::mesh::diameters", mesh.cell_count());
  for_each(
      space, "anisoflux::mesh::diameters", mesh.cell_count(), KOKKOS_LAMBDA(Index cell) {
        double square = 0;
        for (int axis = 0; axis < geometry.dimension; ++axis) {
          double low = infinity;
          double high = -infinity;
          for (int a = 0; a < geometry.faces_of(cell); ++a) {
            low = min(low, geometry.reach(geometry.half_face(cell, a), axis));
            high = max(high, geometry.reach(geometry.half_face(cell, a), axis));
          }
          square += (high - low) * (high - low);
        }
        diameters(cell) = math::sqrt(square);
      });
  return diameters;
}

void measure_regularity(const ExecutionSpace& space, const Mesh& mesh, Admissibility& result) {
  const auto& connectivity = data_of(mesh).connectivity;
  const Array<const double> diameters = connectivity ? diameters_from_vertices(space, *connectivity)
                                                     : diameters_from_faces(space, mesh);
  const Neighbours geometry(mesh);
  const Geometry cells(mesh);
  const auto ratios = allocate<double>(space, "anisoflux::mesh::regularity", mesh.cell_count());
  result.points_outside = reduce<Kokkos::Sum<Index>>(
      space, "anisoflux::mesh::points_outside", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell, Index & outside) {
        double least = infinity;
        for (int a = 0; a < cells.faces_of(cell); ++a) {
          const Index face = cells.half_face(cell, a).face;
          const bool is_first = cells.half_face(cell, a).side == 0;
          double distance = 0;
          double magnitude = geometry.offset;
          for (int axis = 0; axis < geometry.dimension; ++axis) {
            const double x =
                geometry.centres(face, axis) - (is_first ? 0 : geometry.shift(face, axis));
            distance += (x - geometry.points(cell, axis)) * geometry.normals(face, axis);
            magnitude += math::fabs(x * geometry.normals(face, axis));
          }
          distance = is_first ? distance : -distance;
          const double rounding = 1e-9 * diameters(cell) + 8 * epsilon * magnitude;
          least = min(least, distance < 0 && distance > -rounding ? 0 : distance);
        }
        ratios(cell) = least / diameters(cell);
        outside += least < 0 ? 1 : 0;
      });
  result.regularity = reduce<Kokkos::Min<double>>(
      space, "anisoflux::mesh::regularity", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell, double& least) { least = min(least, ratios(cell)); });
}

bool is_admissible_when_merged(const ExecutionSpace& space, const Mesh& mesh) {
  const Array<const Index> leaders =
      connected_pieces(space, mesh, faces_between_coincident_points(space, mesh));
  const Neighbours geometry(mesh);
  const Index bad = find_first(
      space, "anisoflux::mesh::admissible_when_merged", mesh.face_count(),
      KOKKOS_LAMBDA(Index face) {
        const Index other = geometry.cells(face, 1);
        const Index first = leaders(geometry.cells(face, 0));
        const Index second = other == no_cell ? no_cell : leaders(other);
        return first != second && !geometry.separation(face, first, second).is_admissible();
      });
  return bad < 0;
}

std::string describe_fault(const ExecutionSpace& space, const Mesh& mesh, Index face) {
  const Neighbours geometry(mesh);
  const auto found = allocate<Separation>(space, "anisoflux::mesh::fault", 1);
  for_each(
      space, "anisoflux::mesh::fault", 1,
      KOKKOS_LAMBDA(Index i) { found(i) = geometry.separation(face); });
  const Separation fault = to_host(space, found, 0);
  const auto cells = to_host(space, geometry.cells, face);
  const std::string name = describe_face(space, mesh, face);
  if (fault.on_boundary) {
    return message(name, ", on the boundary: the point of its cell ", cell_number(mesh, cells[0]),
                   fault.normal < -fault.tolerance ? " lies beyond it" : " lies on it");
  }
  const std::string place = message(name, ", between cells ", cell_number(mesh, cells[0]), " and ",
                                    cell_number(mesh, cells[1]), ": ");
  if (!fault.is_orthogonal()) {
    const double degrees = std::atan2(fault.tangential, fault.normal) * 45 / std::atan(1.0);
    return message(place, "the line between their points is ", std::setprecision(3), degrees,
                   " degrees off its normal");
  }
  if (fault.points_coincide()) {
    return place + "their points coincide";
  }
  return place + (fault.normal < 0 ? "their points lie in the wrong order along its normal"
                                   : "their points nearly coincide");
}

void find_worst_faces(const ExecutionSpace& space, const Mesh& mesh, Admissibility& result) {
  const Neighbours geometry(mesh);
  const Index count = mesh.face_count();
  const auto severities = allocate<double>(space, "anisoflux::mesh::severities", count);
  // How far a point would have to move, over the distance between the centroids; −1 if admissible.
  result.inadmissible_faces = reduce<Kokkos::Sum<Index>>(
      space, "anisoflux::mesh::severities", count, KOKKOS_LAMBDA(Index face, Index & faults) {
        const Separation s = geometry.separation(face);
        const double miss = s.tangential + max(0.0, s.least_normal() - s.normal);
        const double scale = math::fabs(s.of_centroids) + s.tolerance;
        severities(face) = s.is_admissible() ? -1 : scale > 0 ? miss / scale : infinity;
        faults += s.is_admissible() ? 0 : 1;
      });
  constexpr Index most_listed = 5;
  for (Index i = 0; i < min(most_listed, result.inadmissible_faces); ++i) {
    const double worst = reduce<Kokkos::Max<double>>(
        space, "anisoflux::mesh::worst_severity", count,
        KOKKOS_LAMBDA(Index face, double& most) { most = max(most, severities(face)); });
    const Index face = find_first(
        space, "anisoflux::mesh::worst_face", count,
        KOKKOS_LAMBDA(Index f) { return severities(f) == worst; });
    result.worst_faces.push_back({face, describe_fault(space, mesh, face)});
    const double listed = -1;
    copy_to_device(space, &listed, severities.data() + face, sizeof(listed));
  }
}

} // namespace

bool is_admissible(const ExecutionSpace& space, const Mesh& mesh) {
  if (data_of(mesh).box) {
    return true;
  }
  const Neighbours geometry(mesh);
  // Most meshes that fail do so in many places, and a sample of their faces settles it.
  const char* const label = "anisoflux::mesh::is_admissible";
  const Index count = mesh.face_count();
  const Index samples = min(count, 4096);
  return find_first(
             space, label, samples,
             KOKKOS_LAMBDA(std::int64_t k) {
               return !geometry.separation(static_cast<Index>(k * count / samples)).is_admissible();
             }) < 0 &&
         find_first(
             space, label, count, KOKKOS_LAMBDA(Index face) {
               const Index later = max(geometry.cells(item_ahead(face, count), 1), 0);
               for (int axis = 0; axis < geometry.dimension; ++axis) {
                 read_ahead(&geometry.points(later, axis), 0);
                 read_ahead(&geometry.centroids(later, axis), 0);
               }
               return !geometry.separation(face).is_admissible();
             }) < 0;
}

Array<Index> faces_between_coincident_points(const ExecutionSpace& space, const Mesh& mesh) {
  const Neighbours geometry(mesh);
  // Points that are farther apart than this along the first axis exceed the tolerance of any face,
  // and one column shows it.
  const double apart = 1e-7 * reduce<Kokkos::Max<double>>(
                                  space, "anisoflux::mesh::largest_coordinates", mesh.cell_count(),
                                  KOKKOS_LAMBDA(Index cell, double& largest) {
                                    double size = geometry.offset;
                                    for (int axis = 0; axis < geometry.dimension; ++axis) {
                                      size += math::fabs(geometry.centroids(cell, axis)) +
                                              math::fabs(geometry.points(cell, axis));
                                    }
                                    largest = max(largest, size);
                                  });
  auto joins = allocate<Index>(space, "anisoflux::mesh::coincident_points", mesh.face_count());
  for_each(
      space, "anisoflux::mesh::coincident_points", mesh.face_count(), KOKKOS_LAMBDA(Index face) {
        const Index other = geometry.cells(face, 1);
        const bool near =
            other != no_cell && math::fabs(geometry.points(other, 0) -
                                           geometry.points(geometry.cells(face, 0), 0)) <= apart;
        // A volume that straddled a periodic face would lie in two places.
        joins(face) =
            near && geometry.separation(face).points_coincide() && !geometry.is_periodic(face) ? 1
                                                                                               : 0;
      });
  return joins;
}

} // namespace detail

Admissibility check_admissibility(const Mesh& mesh, const ExecutionSpace& space) {
  Admissibility result;
  detail::measure_regularity(space, mesh, result);
  if (!detail::is_admissible(space, mesh)) {
    detail::find_worst_faces(space, mesh, result);
  }
  result.admissible = result.inadmissible_faces == 0;
  result.admissible_when_merged =
      result.admissible || detail::is_admissible_when_merged(space, mesh);
  return result;
}

} // namespace anisoflux
