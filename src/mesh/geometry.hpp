#pragma once

#include "support/kernels.hpp"

#include <anisoflux/mesh.hpp>

namespace anisoflux::detail {

/// A face as one of its cells sees it.
struct HalfFace {
  Index face;
  /// 0 if the cell is the face's first, else 1.
  int side;
  Index neighbour;

  KOKKOS_FUNCTION bool on_boundary() const { return neighbour == no_cell; }
  KOKKOS_FUNCTION double sign() const { return 1 - 2 * side; }
};

/// Positive distances from two cell points to the face between them. `other` is 0 on the boundary.
template <class Number> struct DistancesOf {
  Number own;
  Number other;

  KOKKOS_FUNCTION Number total() const { return own + other; }
  /// Turns a difference across the face into the slope on the own side, when the two sides conduct
  /// as given and the flux is continuous.
  KOKKOS_FUNCTION Number harmonic_weight(Number own_conduction, Number other_conduction) const {
    return other_conduction / (other_conduction * own + own_conduction * other);
  }
};

using Distances = DistancesOf<double>;

/// Whether a face joins two periodic sides.
template <class Shifts> KOKKOS_INLINE_FUNCTION bool is_shifted(const Shifts& shifts, Index face) {
  bool shifted = false;
  for (int i = 0; i < static_cast<int>(shifts.extent(1)) && shifts.extent(0) != 0; ++i) {
    shifted = shifted || shifts(face, i) != 0;
  }
  return shifted;
}

enum class Points { cell_points, centroids };

/// The Views of a mesh, for kernels to capture. Functions take the dimension as an argument so
/// that a kernel which knows it at compile time gets their loops unrolled.
struct Geometry {
  int dimension;
  Index cell_count;
  Index face_count;
  Table<const double> points;
  Array<const double> volumes;
  Array<const Index> offsets;
  Array<const Index> cell_faces;
  Table<const Index> face_cells;
  Array<const double> areas;
  Table<const double> normals;
  Table<const double> face_centroids;
  Table<const double> shifts;

  explicit Geometry(const Mesh& mesh, Points where = Points::cell_points)
      : Geometry(mesh, mesh.arrays(), where) {}

  KOKKOS_FUNCTION bool is_periodic() const { return shifts.extent(0) != 0; }
  KOKKOS_FUNCTION int faces_of(Index cell) const { return offsets(cell + 1) - offsets(cell); }

  KOKKOS_FORCEINLINE_FUNCTION HalfFace half_face(Index cell, int local) const {
    const Index face = cell_faces(offsets(cell) + local);
    const Index first = face_cells(face, 0);
    const Index second = face_cells(face, 1);
    // A cell that is its own periodic neighbour lists the face twice, first from its side 1.
    if (first == second) {
      return {face, local == local_number({face, 1, cell}) ? 1 : 0, cell};
    }
    // The side cannot be predicted, so no branch depends on it.
    return {face, static_cast<int>(first != cell), first ^ second ^ cell};
  }

  /// The face as its first cell sees it.
  KOKKOS_FUNCTION HalfFace first_half(Index face) const { return {face, 0, face_cells(face, 1)}; }
  KOKKOS_FUNCTION Index cell_of(const HalfFace& half) const {
    return face_cells(half.face, half.side);
  }
  KOKKOS_FUNCTION HalfFace opposite(const HalfFace& half) const {
    return {half.face, 1 - half.side, cell_of(half)};
  }

  /// The position of a face among those of the cell that sees it.
  KOKKOS_FUNCTION int local_number(const HalfFace& half) const {
    const Index cell = cell_of(half);
    const int step = half.neighbour == cell && half.side == 0 ? -1 : 1;
    int local = step > 0 ? 0 : faces_of(cell) - 1;
    while (cell_faces(offsets(cell) + local) != half.face) {
      local += step;
    }
    return local;
  }

  KOKKOS_FORCEINLINE_FUNCTION double normal(const HalfFace& half, int i) const {
    return half.sign() * normals(half.face, i);
  }

  /// Component i of the vector from the cell's point to the face's centroid.
  KOKKOS_FORCEINLINE_FUNCTION double reach(const HalfFace& half, int i) const {
    const double shift = is_periodic() ? half.side * shifts(half.face, i) : 0;
    return face_centroids(half.face, i) - shift - points(cell_of(half), i);
  }

  /// Negative if the cell's point lies beyond the face.
  KOKKOS_FORCEINLINE_FUNCTION double signed_distance(const HalfFace& half, int dim) const {
    double distance = 0;
    for (int i = 0; i < dim; ++i) {
      distance += reach(half, i) * normal(half, i);
    }
    return distance;
  }

  /// Volume over surface: a length no greater than the cell's least width.
  KOKKOS_FUNCTION double thickness(Index cell) const {
    double surface = 0;
    for (Index entry = offsets(cell); entry < offsets(cell + 1); ++entry) {
      surface += areas(cell_faces(entry));
    }
    return volumes(cell) / surface;
  }

  /// The angle by which rounding the coordinates may have turned a cell's faces.
  KOKKOS_FUNCTION double angle_noise(Index cell) const {
    double remoteness = 0;
    for (int i = 0; i < dimension; ++i) {
      remoteness = max(remoteness, math::fabs(points(cell, i)));
    }
    constexpr double greatest = 1e-6; // a greater angle counts, wherever it comes from
    return min(greatest, 64 * epsilon * (1 + remoteness / thickness(cell)));
  }

  /// The axis along which a face's normal lies, or −1 if there is none.
  KOKKOS_FUNCTION int axis_of(Index face, double noise) const {
    int axis = -1;
    int count = 0;
    for (int i = 0; i < dimension; ++i) {
      count += math::fabs(normals(face, i)) > noise ? 1 : 0;
      axis = math::fabs(normals(face, i)) > noise ? i : axis;
    }
    return count == 1 ? axis : -1;
  }

  /// From a centroid to a face. Only a non-convex cell comes below the bound; any positive length
  /// keeps the scheme consistent there.
  KOKKOS_FORCEINLINE_FUNCTION double centroid_distance(const HalfFace& half, double cell_thickness,
                                                       int dim) const {
    const double distance = signed_distance(half, dim);
    return distance > 0.01 * cell_thickness ? distance : cell_thickness;
  }

  /// For an admissible mesh.
  KOKKOS_FORCEINLINE_FUNCTION Distances distances(const HalfFace& half, int dim) const {
    const double own = signed_distance(half, dim);
    if (half.on_boundary()) {
      // An obtuse triangle's point may lie beyond its face to a cell that was left out.
      const double fallback = thickness(cell_of(half));
      return {own > 1e-9 * fallback ? own : fallback, 0};
    }
    const double other = signed_distance(opposite(half), dim);
    const double total = own + other;
    // The margin keeps rounding from deciding the case of a right angle.
    return min(own, other) > 1e-6 * total ? Distances{own, other} : Distances{total / 2, total / 2};
  }

private:
  friend class LeanGeometry;

  Geometry(const Mesh& mesh, const MeshArrays& arrays, Points where)
      : dimension(mesh.dimension()), cell_count(mesh.cell_count()), face_count(mesh.face_count()),
        points(where == Points::centroids ? arrays.cell_centroids : arrays.cell_points),
        volumes(arrays.cell_measures), offsets(arrays.cell_face_offsets),
        cell_faces(arrays.cell_faces), face_cells(arrays.face_cells), areas(arrays.face_measures),
        normals(arrays.face_normals), face_centroids(arrays.face_centroids),
        shifts(arrays.face_shifts) {}
};

/// Where a mesh keeps such cell values.
Table<const double> points_of(const Mesh& mesh, Points where);

/// Where the boundary values that go with such cell values live, a row for each boundary face: the
/// foot of the normal from the cell point, or the face's centroid.
Table<const double> boundary_points(const ExecutionSpace& space, const Mesh& mesh, Points where);

} // namespace anisoflux::detail
