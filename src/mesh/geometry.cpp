#include "mesh/geometry.hpp"

namespace anisoflux::detail {

Table<const double> boundary_points(const ExecutionSpace& space, const Mesh& mesh, Points where) {
  const Geometry geometry(mesh, where);
  const auto faces = mesh.boundary_faces();
  const auto points = allocate<double>(space, "anisoflux::mesh::boundary_points", faces.extent(0),
                                       geometry.dimension);
  for_each(
      space, "anisoflux::mesh::boundary_points", faces.extent_int(0), KOKKOS_LAMBDA(Index slot) {
        const HalfFace half = geometry.first_half(faces(slot));
        const double distance = geometry.signed_distance(half, geometry.dimension);
        for (int i = 0; i < geometry.dimension; ++i) {
          // Moving from the centroid within the face keeps a point on the plane x = 0 exactly on
          // it.
          const double sideways = geometry.reach(half, i) - distance * geometry.normal(half, i);
          points(slot, i) =
              geometry.face_centroids(half.face, i) - (where == Points::centroids ? 0 : sideways);
        }
      });
  return points;
}

} // namespace anisoflux::detail
