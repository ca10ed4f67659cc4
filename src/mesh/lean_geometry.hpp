#pragma once

#include "mesh/box_layout.hpp"
#include "mesh/geometry.hpp"
#include "support/cpu_hints.hpp"

namespace anisoflux::detail {

/// A part of Geometry that does not make a box build its arrays. It is for the kernels that every
/// solve runs, whatever its scheme: each call costs a branch, and on a box some arithmetic.
class LeanGeometry {
public:
  /// Indexed (face, component), for Tensors::along.
  struct Normals {
    const LeanGeometry& geometry;
    KOKKOS_FUNCTION double operator()(Index face, int i) const { return geometry.normals(face, i); }
  };

  int dimension;
  Index cell_count;
  Index face_count;

  explicit LeanGeometry(const Mesh& mesh, Points where = Points::cell_points);

  KOKKOS_FUNCTION bool is_box() const { return box_.dimension != 0; }
  KOKKOS_FUNCTION const BoxLayout& box() const { return box_; }
  KOKKOS_FUNCTION bool is_periodic() const { return is_periodic_; }

  KOKKOS_FUNCTION int faces_of(Index cell) const {
    return is_box() ? 2 * dimension : stored_.faces_of(cell);
  }
  KOKKOS_FUNCTION double volumes(Index cell) const {
    return is_box() ? box_.measure(cell) : stored_.volumes(cell);
  }
  KOKKOS_FUNCTION double points(Index cell, int i) const {
    return is_box() ? box_.centre(i, box_.position(cell, i)) : stored_.points(cell, i);
  }

  KOKKOS_FUNCTION Index face_cells(Index face, int side) const {
    if (!is_box()) {
      return stored_.face_cells(face, side);
    }
    const BoxIndexing::Place place = box_.place(face);
    return side == 0 ? place.cell : box_.neighbour(place.cell, place.axis, place.side);
  }
  KOKKOS_FUNCTION double areas(Index face) const {
    if (!is_box()) {
      return stored_.areas(face);
    }
    const BoxIndexing::Place place = box_.place(face);
    return box_.measure(place.cell, place.axis);
  }
  KOKKOS_FUNCTION double normals(Index face, int i) const {
    if (!is_box()) {
      return stored_.normals(face, i);
    }
    const BoxIndexing::Place place = box_.place(face);
    return i == place.axis ? 2 * place.side - 1 : 0;
  }
  KOKKOS_FUNCTION Normals normals() const { return {*this}; }
  KOKKOS_FUNCTION double face_centroids(Index face, int i) const {
    return is_box() ? box_.centroid(box_.place(face), i) : stored_.face_centroids(face, i);
  }
  /// For a periodic mesh.
  KOKKOS_FUNCTION double shifts(Index face, int i) const {
    return is_box() ? box_.shift(box_.place(face), i) : stored_.shifts(face, i);
  }

  KOKKOS_FORCEINLINE_FUNCTION HalfFace half_face(Index cell, int local) const {
    if (!is_box()) {
      return stored_.half_face(cell, local);
    }
    const int axis = local / 2;
    const Index at = box_.position(cell, axis);
    const Index neighbour = box_.neighbour(cell, axis, local % 2, at);
    return {box_.face(cell, axis, local % 2, at), local % 2 == 0 && neighbour != no_cell ? 1 : 0,
            neighbour};
  }
  KOKKOS_FUNCTION HalfFace first_half(Index face) const { return {face, 0, face_cells(face, 1)}; }
  KOKKOS_FUNCTION Index cell_of(const HalfFace& half) const {
    return face_cells(half.face, half.side);
  }
  KOKKOS_FUNCTION HalfFace opposite(const HalfFace& half) const {
    return {half.face, 1 - half.side, cell_of(half)};
  }

  KOKKOS_FUNCTION double normal(const HalfFace& half, int i) const {
    return half.sign() * normals(half.face, i);
  }
  KOKKOS_FUNCTION double reach(const HalfFace& half, int i) const {
    return is_box() ? normal(half, i) * signed_distance(half, dimension) : stored_.reach(half, i);
  }
  KOKKOS_FUNCTION double signed_distance(const HalfFace& half, int dim) const {
    if (!is_box()) {
      return stored_.signed_distance(half, dim);
    }
    const int axis = box_.place(half.face).axis;
    return box_.width(axis, box_.position(cell_of(half), axis)) / 2;
  }

  /// Prefetches the faces of a later cell, and their values, which may lie anywhere.
  KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of_faces(Index cell, const double* by_face) const {
    if (is_box()) {
      return;
    }
    const Index later = item_ahead(cell, cell_count, 8);
    for (Index entry = stored_.offsets(later); entry < stored_.offsets(later + 1); ++entry) {
      const Index face = stored_.cell_faces(entry);
      read_ahead(&stored_.face_cells(face, 0), 0);
      read_ahead(&stored_.face_cells(face, 1), 0);
      read_ahead(by_face + face, 0);
    }
  }

private:
  Geometry stored_;
  BoxLayout box_;
  bool is_periodic_;
};

} // namespace anisoflux::detail
