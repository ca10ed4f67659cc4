#pragma once

#include "mesh/vec3.hpp"

#include <anisoflux/mesh.hpp>

namespace anisoflux::detail {

/// Part of a face in 3D. The corners are relative to the face's centroid. The area is negative
/// where the triangle covers a notch in a face that is not convex.
struct FaceTriangle {
  Vec3 first;
  Vec3 second;
  Vec3 third;
  double area;
};

/// The shapes of the faces of a 3D mesh, whose own arrays hold only their areas and centroids.
struct FaceTriangles {
  /// Where each face's triangles start, followed by where the last face's end.
  Array<const Index> offsets;
  Array<const FaceTriangle> items;
  /// The first face whose shape could not be found, or −1.
  Index unknown_face = -1;
};

/// Takes the corners from the mesh's connectivity. Without one, a face of a convex cell follows
/// from the planes of the cell's other faces.
FaceTriangles triangulate_faces(const ExecutionSpace& space, const Mesh& mesh);

} // namespace anisoflux::detail
