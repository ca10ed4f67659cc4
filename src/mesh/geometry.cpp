#include "mesh/implicit_box.hpp"
#include "mesh/lean_geometry.hpp"

namespace anisoflux::detail {

LeanGeometry::LeanGeometry(const Mesh& mesh, Points where)
    : dimension(mesh.dimension()), cell_count(mesh.cell_count()), face_count(mesh.face_count()),
      stored_(mesh, data_of(mesh).arrays, where),
      box_(data_of(mesh).implicit ? data_of(mesh).implicit->layout() : BoxLayout()),
      is_periodic_(stored_.is_periodic() || box_.has_periodic_axis()) {}

Table<const double> points_of(const Mesh& mesh, Points where) {
  return where == Points::centroids || data_of(mesh).implicit ? mesh.cell_centroids()
                                                              : mesh.arrays().cell_points;
}

Table<const double> boundary_points(const ExecutionSpace& space, const Mesh& mesh, Points where) {
  const LeanGeometry geometry(mesh, where);
  const auto faces = mesh.boundary_faces();
  const auto points = allocate<double>(space, "anisoflux::mesh::boundary_points", faces.extent(0),
                                       geometry.dimension);
  for_each(
      space, "anisoflux::mesh::boundary_points", faces.extent_int(0), KOKKOS_LAMBDA(Index slot) {
        const HalfFace half = geometry.first_half(faces(slot));
        const bool is_centred = where == Points::centroids || geometry.is_box();
        const double distance = is_centred ? 0 : geometry.signed_distance(half, geometry.dimension);
        for (int i = 0; i < geometry.dimension; ++i) {
          // Moving from the centroid within the face keeps a point on the plane x = 0 exactly on
          // it.
          points(slot, i) =
              geometry.face_centroids(half.face, i) -
              (is_centred ? 0 : geometry.reach(half, i) - distance * geometry.normal(half, i));
        }
      });
  return points;
}

} // namespace anisoflux::detail
