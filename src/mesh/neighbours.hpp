#pragma once

#include "mesh/frame.hpp"

namespace anisoflux::detail {

/// How the points on the two sides of a face lie to it. On the boundary the second is the foot of
/// the first.
struct Separation {
  /// d_σ, signed.
  double normal = 0;
  /// The length of the part of x_L − x_K that runs along the face.
  double tangential = 0;
  /// d_σ of the centroids.
  double of_centroids = 0;
  /// The length that rounding, in a mesher or here, can explain.
  double tolerance = 0;
  bool on_boundary = false;
  /// The cell beyond is on another rank, which judges the face.
  bool is_cut = false;

  /// The least d_σ that an admissible face may have.
  KOKKOS_FUNCTION double least_normal() const {
    // A point on its boundary face, as on a hypotenuse, must not pass by the luck of rounding.
    return on_boundary ? tolerance : 1e-5 * math::fabs(of_centroids);
  }
  KOKKOS_FUNCTION bool is_orthogonal() const { return tangential <= tolerance; }
  KOKKOS_FUNCTION bool is_admissible() const {
    return is_cut || (is_orthogonal() && normal > least_normal());
  }
  KOKKOS_FUNCTION bool points_coincide() const {
    return !on_boundary && is_orthogonal() && math::fabs(normal) <= tolerance;
  }
};

/// The geometry across the faces of a mesh, for kernels.
struct Neighbours {
  int dimension;
  double offset;
  Table<const Index> cells;
  Array<const int> tags;
  Array<const double> volumes, areas;
  Table<const double> points, centroids, normals, centres, shifts;

  explicit Neighbours(const Mesh& mesh)
      : dimension(mesh.dimension()), offset(rounding_offset(data_of(mesh).frame)),
        cells(mesh.arrays().face_cells), tags(mesh.arrays().face_tags),
        volumes(mesh.arrays().cell_measures), areas(mesh.arrays().face_measures),
        points(mesh.arrays().cell_points), centroids(mesh.cell_centroids()),
        normals(mesh.arrays().face_normals), centres(mesh.arrays().face_centroids),
        shifts(mesh.arrays().face_shifts) {}

  KOKKOS_FUNCTION double shift(Index face, int axis) const {
    return shifts.extent(0) == 0 ? 0 : shifts(face, axis);
  }

  KOKKOS_FUNCTION bool is_periodic(Index face) const {
    bool shifted = false;
    for (int axis = 0; axis < dimension; ++axis) {
      shifted = shifted || shift(face, axis) != 0;
    }
    return shifted;
  }

  KOKKOS_FUNCTION Separation separation(Index face) const {
    return separation(face, cells(face, 0), cells(face, 1));
  }

  /// As if the face's cells had the points of the cells `first` and `second`.
  KOKKOS_FUNCTION Separation separation(Index face, Index first, Index second) const {
    return dimension == 2   ? separation_in<2>(face, first, second)
           : dimension == 3 ? separation_in<3>(face, first, second)
                            : separation_in<max_dimension>(face, first, second);
  }

  /// D is the dimension, or max_dimension for any.
  template <int D>
  KOKKOS_FUNCTION Separation separation_in(Index face, Index first, Index second) const {
    const int axes = D == max_dimension ? dimension : D;
    Separation result;
    result.on_boundary = second == no_cell;
    result.is_cut = result.on_boundary && tags(face) == cut_tag;
    const Index k = cells(face, 0);
    const Index l = result.on_boundary ? k : cells(face, 1);
    Kokkos::Array<double, D> step{};
    double magnitude = 0;
    for (int axis = 0; axis < axes; ++axis) {
      const double from = points(first, axis);
      const double to =
          result.on_boundary ? centres(face, axis) : points(second, axis) + shift(face, axis);
      const double centroid = result.on_boundary ? to : centroids(l, axis) + shift(face, axis);
      step[axis] = to - from;
      result.normal += step[axis] * normals(face, axis);
      result.of_centroids += (centroid - centroids(k, axis)) * normals(face, axis);
      magnitude = max(magnitude, math::fabs(from) + math::fabs(to) + math::fabs(shift(face, axis)));
    }
    for (int axis = 0; axis < axes && !result.on_boundary; ++axis) {
      const double along = step[axis] - result.normal * normals(face, axis);
      result.tangential += along * along;
    }
    result.tangential = math::sqrt(result.tangential);
    result.tolerance =
        1e-8 * math::fabs(result.of_centroids) + 4 * epsilon * (magnitude + 2 * offset);
    // The normal of a tiny face is mostly rounding, and matters in proportion to its measure.
    if (!result.is_orthogonal() && result.tangential <= 1e-2 * result.normal &&
        result.tangential * areas(face) <= 1e-8 * min(volumes(k), volumes(l))) {
      result.tangential = 0;
    }
    return result;
  }
};

} // namespace anisoflux::detail
