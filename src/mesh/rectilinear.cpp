#include "mesh/rectilinear.hpp"

#include "mesh/mesh_data.hpp"

namespace anisoflux::detail {
namespace {

/// 2 axis + side, or −1 for a face that is not along an axis.
KOKKOS_FUNCTION int direction_of(const Geometry& geometry, const HalfFace& half, double noise) {
  const int axis = geometry.axis_of(half.face, noise);
  return axis < 0 ? -1 : 2 * axis + (geometry.normal(half, axis) > 0 ? 1 : 0);
}

/// A box has one face in each direction. Its point must be its centre.
KOKKOS_FUNCTION bool is_centred_box(const Geometry& geometry, Index cell) {
  const int dim = geometry.dimension;
  if (geometry.faces_of(cell) != 2 * dim) {
    return false;
  }
  const double noise = geometry.angle_noise(cell);
  unsigned directions = 0;
  for (int a = 0; a < 2 * dim; ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    const int direction = direction_of(geometry, half, noise);
    const double half_width = geometry.volumes(cell) / geometry.areas(half.face) / 2;
    if (direction < 0 ||
        math::fabs(geometry.signed_distance(half, dim) - half_width) > 4 * noise * half_width) {
      return false;
    }
    directions |= 1U << static_cast<unsigned>(direction);
  }
  return directions + 1 == 1U << static_cast<unsigned>(2 * dim);
}

Table<std::int8_t> sort_by_direction(const ExecutionSpace& space, const Geometry& geometry) {
  const char* const label = "anisoflux::mesh::axis_faces";
  auto places = allocate<std::int8_t>(space, label, geometry.cell_count, 2 * geometry.dimension);
  for_each(
      space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        for (int a = 0; a < 2 * geometry.dimension; ++a) {
          places(cell, direction_of(geometry, geometry.half_face(cell, a), 0.5)) =
              static_cast<std::int8_t>(a);
        }
      });
  return places;
}

} // namespace

bool is_rectilinear(const ExecutionSpace& space, const Mesh& mesh) {
  if (data_of(mesh).box) {
    return true;
  }
  const Geometry geometry(mesh);
  return find_first(
             space, "anisoflux::mesh::is_rectilinear", geometry.cell_count,
             KOKKOS_LAMBDA(Index cell) { return !is_centred_box(geometry, cell); }) < 0;
}

AxisFaces::AxisFaces(const ExecutionSpace& space, const Geometry& geometry)
    : places_(sort_by_direction(space, geometry)) {}

} // namespace anisoflux::detail
