#include "schemes/contact_obstacles.hpp"

#include "mesh/mesh_data.hpp"

namespace anisoflux::detail {
namespace {

/// Whether Λn lies along n, up to the rounding of a file's coordinates.
KOKKOS_FUNCTION bool is_principal_axis(const Geometry& geometry, const Tensors& tensors, Index cell,
                                       Index face) {
  const int dim = geometry.dimension;
  const double along = tensors.along(cell, geometry.normals, face, dim);
  double sideways = 0;
  for (int i = 0; i < dim; ++i) {
    double component = -along * geometry.normals(face, i);
    for (int j = 0; j < dim; ++j) {
      component += tensors(cell, i, j, dim) * geometry.normals(face, j);
    }
    sideways += math::fabs(component);
  }
  return sideways <= 1e-6 * along;
}

} // namespace

std::string oblique_contact(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms) {
  const Geometry geometry(mesh);
  const Index face = find_first(
      space, "anisoflux::schemes::find_oblique_contact", geometry.face_count,
      KOKKOS_LAMBDA(Index k) {
        const HalfFace half = geometry.first_half(k);
        return terms.contacts.at(k) &&
               !(is_principal_axis(geometry, terms.tensors, geometry.cell_of(half), k) &&
                 is_principal_axis(geometry, terms.tensors, half.neighbour, k));
      });
  return face < 0 ? ""
                  : describe_face(space, mesh, face) +
                        " has a multiplier or a resistance, and its normal is no principal axis of "
                        "the tensor";
}

std::string amplifying_contact(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms) {
  const Contacts contacts = terms.contacts;
  const Index face = find_first(
      space, "anisoflux::schemes::find_amplifying_contact", mesh.face_count(),
      KOKKOS_LAMBDA(Index k) { return contacts.multiplier(k) > 1; });
  return face < 0 ? ""
                  : describe_face(space, mesh, face) +
                        " has a multiplier above 1, which has a meaning only between cell values";
}

} // namespace anisoflux::detail
