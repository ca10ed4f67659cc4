#pragma once

// Two-point fluxes between the caller's cells. They are monotone under any tensor, and the limiter
// and Newton's method lean on them whatever the scheme is.

#include "solve/decomposition.hpp"

#include <anisoflux/report.hpp>

namespace anisoflux::detail {

KOKKOS_INLINE_FUNCTION double in_series(double a, double b) {
  return a > 0 && b > 0 ? 1 / (1 / a + 1 / b) : 0;
}

/// What a problem's cells and faces are to a two-point flux.
template <class AnyGeometry> struct FaceRoles {
  AnyGeometry geometry;
  Terms terms;

  /// Whether the cell's value is an unknown.
  KOKKOS_FUNCTION bool is_free(Index cell) const {
    return !terms.tensors.is_zero(cell) && !terms.is_fixed(cell);
  }

  /// A face of a cell that is left out is a wall.
  KOKKOS_FUNCTION FaceKind kind(const HalfFace& half) const {
    if (terms.tensors.is_zero(geometry.cell_of(half)) ||
        (!half.on_boundary() && terms.tensors.is_zero(half.neighbour))) {
      return FaceKind::wall;
    }
    return terms.boundary.kind(half);
  }

  /// The flow out through a face, as far as it carries a u that the face's condition leaves open.
  KOKKOS_FUNCTION double flow(const HalfFace& half) const {
    const FaceKind of = kind(half);
    if (!terms.has_flow() || of == FaceKind::wall || of == FaceKind::total_flux) {
      return 0;
    }
    const double out = half.sign() * terms.flow(half.face);
    return of == FaceKind::outflow ? max(out, 0.0) : out;
  }

  /// The conductance from a Robin face to the value beyond it.
  KOKKOS_FUNCTION double film(Index face) const {
    return geometry.areas(face) * terms.boundary.coefficient(face);
  }
};

/// The conductances of a problem's faces.
struct TwoPoint : FaceRoles<Geometry> {
  Points points;

  TwoPoint(const Mesh& mesh, const Terms& given, Points where)
      : FaceRoles{Geometry(mesh, where), given}, points(where) {}

  /// The conductance from a cell's point to one of its faces.
  KOKKOS_FUNCTION double near(const HalfFace& half) const {
    const int dim = geometry.dimension;
    const Index cell = geometry.cell_of(half);
    const double thickness = geometry.thickness(cell);
    constexpr double nearest = 1e-6; // two cells may share their point
    const double distance = points == Points::centroids
                                ? geometry.centroid_distance(half, thickness, dim)
                                : max(geometry.distances(half, dim).own, nearest * thickness);
    return geometry.areas(half.face) * terms.tensors.along(cell, geometry.normals, half.face, dim) /
           distance;
  }

  /// The conductance from a cell's point to the value beyond a face; 0 if there is no such value.
  KOKKOS_FUNCTION double across(const HalfFace& half) const {
    const FaceKind of = kind(half);
    if (!has_value(of)) {
      return 0;
    }
    if (half.on_boundary()) {
      return of == FaceKind::robin ? in_series(near(half), film(half.face)) : near(half);
    }
    const double series = in_series(near(half), near(geometry.opposite(half)));
    return series * terms.contacts.factor(half.face, geometry.areas(half.face) / series);
  }

  /// 1/(n·Λn n·Λ⁻¹n), the lesser of the face's two cells. It is 1 if the normal is a principal
  /// axis, and otherwise of the order of the least eigenvalue over the greatest.
  KOKKOS_FUNCTION double alignment(const HalfFace& half) const {
    const double own = alignment(geometry.cell_of(half), half.face);
    return half.on_boundary() ? own : min(own, alignment(half.neighbour, half.face));
  }

private:
  KOKKOS_FUNCTION double alignment(Index cell, Index face) const {
    if (terms.tensors.shape == TensorShape::scalar) {
      return 1;
    }
    // Gaussian elimination leaves n·Λ⁻¹n as a sum of squares over the pivots.
    const int dim = geometry.dimension;
    double a[stored_components(TensorShape::full, max_dimension)];
    double n[max_dimension];
    for (int i = 0; i < dim; ++i) {
      n[i] = geometry.normals(face, i);
      for (int j = i; j < dim; ++j) {
        a[packed(i, j, dim)] = terms.tensors(cell, i, j, dim);
      }
    }
    double resistance = 0;
    for (int i = 0; i < dim; ++i) {
      const double pivot = a[packed(i, i, dim)];
      if (!(pivot > 0)) {
        return 0;
      }
      resistance += n[i] * n[i] / pivot;
      for (int j = i + 1; j < dim; ++j) {
        const double factor = a[packed(i, j, dim)] / pivot;
        n[j] -= factor * n[i];
        for (int k = j; k < dim; ++k) {
          a[packed(j, k, dim)] -= factor * a[packed(i, k, dim)];
        }
      }
    }
    return 1 / (resistance * terms.tensors.along(cell, geometry.normals, face, dim));
  }
};

/// Solves for the changes of the cell values that balance given loads, where each face's flux
/// changes with the values in its two cells only.
class TwoPointSystem {
public:
  TwoPointSystem(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh);

  /// The caller fills these. For each face: how its flux grows with the value in its first cell,
  /// and how it falls with that in its second.
  const Table<double>& slopes() const { return slopes_; }
  /// For each cell: what its outflow and its diagonal term must gain or, if it is not free, the
  /// change of its value.
  const Array<double>& loads() const { return loads_; }

  /// The changes, ghosts included. `scales` may give each cell a factor by which its change becomes
  /// smooth, as multigrid needs it to be. It aims for a relative residual of `enough`, but the
  /// caller must judge the result.
  Array<const double> solve(const TwoPoint& model, const Array<const double>& scales, double enough,
                            Report& report);

  /// The relative residual that the last solve has left.
  double residual() const { return residual_; }

private:
  ExecutionSpace space_;
  Decomposition* ranks_;
  SparseMatrix matrix_;
  Table<double> slopes_;
  Array<double> loads_;
  Array<double> rhs_;
  Array<double> changes_;
  std::unique_ptr<LinearEngine> engine_;
  double residual_ = 0;
  bool is_set_up_ = false;
};

} // namespace anisoflux::detail
