#include "mesh/quadrature.hpp"

#include "mesh/mesh_data.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

FaceTriangles triangles_if_solid(const ExecutionSpace& space, const Mesh& mesh) {
  return mesh.dimension() == 3 ? triangulate_faces(space, mesh) : FaceTriangles{};
}

std::string missing_for_quadrature(const ExecutionSpace& space, const Mesh& mesh,
                                   const FaceTriangles& triangles) {
  if (mesh.dimension() != 2 && mesh.dimension() != 3) {
    return message("a mesh in 2D or 3D, and this one is in ", mesh.dimension(), "D");
  }
  if (triangles.unknown_face >= 0) {
    return message("the corners of each face, and those of ",
                   describe_face(space, mesh, triangles.unknown_face),
                   " follow neither from the mesh's vertices nor from the planes of its cell");
  }
  return {};
}

} // namespace

Quadrature::Quadrature(const ExecutionSpace& space, const Mesh& mesh)
    : geometry(mesh, Points::centroids), triangles(triangles_if_solid(space, mesh)) {
  if (const std::string missing = missing_for_quadrature(space, mesh, triangles);
      !missing.empty()) {
    throw InputError("integration over the cells needs " + missing);
  }
}

std::string quadrature_obstacle(const ExecutionSpace& space, const Mesh& mesh) {
  return missing_for_quadrature(space, mesh, triangles_if_solid(space, mesh));
}

} // namespace anisoflux::detail
