#include "problem/terms.hpp"

namespace anisoflux::detail {

BoundaryData allocate_boundary_data(const ExecutionSpace& space, const Mesh& mesh) {
  const auto faces = mesh.boundary_faces();
  const Index count = faces.extent_int(0);
  const BoundaryData data{
      allocate<Index>(space, "anisoflux::problem::boundary_slots", mesh.face_count()),
      allocate<FaceKind>(space, "anisoflux::problem::boundary_kinds", count),
      allocate<double>(space, "anisoflux::problem::boundary_values", count),
      allocate<double>(space, "anisoflux::problem::boundary_coefficients", count)};
  for_each(
      space, "anisoflux::problem::number_boundary_faces", count, KOKKOS_LAMBDA(Index slot) {
        data.slots(faces(slot)) = slot;
        data.kinds(slot) = FaceKind::wall;
        data.values(slot) = 0;
        data.coefficients(slot) = 0;
      });
  return data;
}

} // namespace anisoflux::detail
