#pragma once

#include "mesh/face_triangles.hpp"
#include "mesh/geometry.hpp"

#include <string>

namespace anisoflux::detail {

/// The Gauss rule of four points on [0, 1] for the weight t^power, scaled to a total weight of 1.
struct GaussRule {
  static constexpr int size = 4;

  double points[size];
  double weights[size];

  KOKKOS_FUNCTION static constexpr GaussRule of(int power) {
    if (power == 0) {
      return {{0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970262},
              {0.1739274225687269, 0.3260725774312731, 0.3260725774312731, 0.1739274225687269}};
    }
    if (power == 1) {
      return {{0.13975986434378057, 0.41640956763108317, 0.7231569863618762, 0.9428958038854823},
              {2 * 0.031180970950008054, 2 * 0.12984754760823247, 2 * 0.20346456801027146,
               2 * 0.135506913431488}};
    }
    return {{0.20414858210322712, 0.48295270489563247, 0.7613992624481377, 0.9514994505530027},
            {3 * 0.010352240749918083, 3 * 0.06863388717292303, 3 * 0.14345878979921411,
             3 * 0.11088841561127807}};
  }
};

enum class MeshItems { cells, faces };

/// Rules that are exact to degree 7 on the faces and cells of a 2D or 3D mesh. They call
/// `visit(arm, weight)` for each point. The arm leads there from the centroid, and the weights add
/// up to 1.
struct Quadrature {
  /// With the centroids as its points.
  Geometry geometry;
  FaceTriangles triangles;

  /// Throws InputError with the text of `quadrature_obstacle`.
  Quadrature(const ExecutionSpace& space, const Mesh& mesh);

  KOKKOS_FUNCTION Vec3 normal(Index face) const {
    return {geometry.normals(face, 0), geometry.normals(face, 1),
            geometry.dimension == 3 ? geometry.normals(face, 2) : 0};
  }

  template <class Visit> KOKKOS_FUNCTION void on_face(Index face, const Visit& visit) const {
    constexpr GaussRule line = GaussRule::of(0);
    constexpr GaussRule fan = GaussRule::of(1);
    const double measure = geometry.areas(face);
    if (geometry.dimension == 2) {
      const Vec3 edge = cross(axis_vector(2), normal(face)) * measure;
      for (int i = 0; i < GaussRule::size; ++i) {
        visit(edge * (line.points[i] - 0.5), line.weights[i]);
      }
      return;
    }
    for (Index k = triangles.offsets(face); k < triangles.offsets(face + 1); ++k) {
      const FaceTriangle triangle = triangles.items(k);
      for (int i = 0; i < GaussRule::size; ++i) {
        const Vec3 ray =
            triangle.second - triangle.first + (triangle.third - triangle.second) * line.points[i];
        for (int j = 0; j < GaussRule::size; ++j) {
          visit(triangle.first + ray * fan.points[j],
                triangle.area / measure * line.weights[i] * fan.weights[j]);
        }
      }
    }
  }

  /// A cell is made of the cones from its centroid to its faces. A tetrahedron is a single cone.
  template <class Visit> KOKKOS_FUNCTION void on_cell(Index cell, const Visit& visit) const {
    const int dim = geometry.dimension;
    const GaussRule radial = GaussRule::of(dim - 1);
    const int cones = cones_of(cell);
    for (int a = 0; a < cones; ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      const Vec3 base = reach(geometry, half);
      const Vec3 apex = base * (cones == 1 ? -3 : 0);
      const double share = cones == 1 ? 1
                                      : geometry.signed_distance(half, dim) / dim *
                                            geometry.areas(half.face) / geometry.volumes(cell);
      on_face(half.face, [&](const Vec3& arm, double weight) {
        for (int i = 0; i < GaussRule::size; ++i) {
          visit(apex + (base - apex + arm) * radial.points[i], share * weight * radial.weights[i]);
        }
      });
    }
  }

  template <class Visit>
  KOKKOS_FUNCTION void on(MeshItems kind, Index item, const Visit& visit) const {
    if (kind == MeshItems::cells) {
      on_cell(item, visit);
    } else {
      on_face(item, visit);
    }
  }

  KOKKOS_FUNCTION Index point_count(MeshItems kind, Index item) const {
    if (kind == MeshItems::faces) {
      return points_on_face(item);
    }
    Index count = 0;
    for (int a = 0; a < cones_of(item); ++a) {
      count += GaussRule::size * points_on_face(geometry.half_face(item, a).face);
    }
    return count;
  }

  /// From the point of a cell to the centroid of its face.
  KOKKOS_FUNCTION static Vec3 reach(const Geometry& of, const HalfFace& half) {
    return {of.reach(half, 0), of.reach(half, 1), of.dimension == 3 ? of.reach(half, 2) : 0};
  }

private:
  KOKKOS_FUNCTION int cones_of(Index cell) const {
    return geometry.dimension == 3 && geometry.faces_of(cell) == 4 ? 1 : geometry.faces_of(cell);
  }
  KOKKOS_FUNCTION Index points_on_face(Index face) const {
    return geometry.dimension == 2 ? GaussRule::size
                                   : GaussRule::size * GaussRule::size *
                                         (triangles.offsets(face + 1) - triangles.offsets(face));
  }
};

/// What the mesh would need to have a Quadrature, in words that follow "needs"; empty if nothing.
std::string quadrature_obstacle(const ExecutionSpace& space, const Mesh& mesh);

} // namespace anisoflux::detail
