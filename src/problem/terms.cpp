#include "problem/terms.hpp"

#include "mesh/mesh_data.hpp"

namespace anisoflux::detail {

Array<Index> slots_by_face(const ExecutionSpace& space, const Mesh& mesh) {
  const char* const label = "anisoflux::problem::boundary_slots";
  const auto faces = mesh.boundary_faces();
  auto slots = allocate<Index>(space, label, mesh.face_count());
  for_each(
      space, label, faces.extent_int(0), KOKKOS_LAMBDA(Index slot) { slots(faces(slot)) = slot; });
  return slots;
}

BoundaryData allocate_boundary_data(const ExecutionSpace& space, const Mesh& mesh) {
  const auto faces = mesh.boundary_faces();
  const Index count = faces.extent_int(0);
  const BoundaryData data{
      {faces, data_of(mesh).implicit ? Array<Index>() : slots_by_face(space, mesh)},
      allocate<FaceKind>(space, "anisoflux::problem::boundary_kinds", count),
      allocate<double>(space, "anisoflux::problem::boundary_values", count),
      allocate<double>(space, "anisoflux::problem::boundary_coefficients", count)};
  for_each(
      space, "anisoflux::problem::clear_conditions", count, KOKKOS_LAMBDA(Index slot) {
        data.kinds(slot) = FaceKind::wall;
        data.values(slot) = 0;
        data.coefficients(slot) = 0;
      });
  return data;
}

} // namespace anisoflux::detail
