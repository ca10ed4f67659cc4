#include "scheme/terms.hpp"

namespace anisoflux::detail {

BoundaryData allocate_boundary_data(const ExecutionSpace& space, const Mesh& mesh) {
  const auto faces = mesh.boundary_faces();
  const Index count = faces.extent_int(0);
  const BoundaryData data{
      allocate<Index>(space, "anisoflux::scheme::boundary_slots", mesh.face_count()),
      allocate<FaceKind>(space, "anisoflux::scheme::boundary_kinds", count),
      allocate<double>(space, "anisoflux::scheme::boundary_values", count),
      allocate<double>(space, "anisoflux::scheme::boundary_coefficients", count)};
  for_each(
      space, "anisoflux::scheme::number_boundary_faces", count, KOKKOS_LAMBDA(Index slot) {
        data.slots(faces(slot)) = slot;
        data.kinds(slot) = FaceKind::wall;
        data.values(slot) = 0;
        data.coefficients(slot) = 0;
      });
  return data;
}

} // namespace anisoflux::detail
