#pragma once

#include "schemes/discrete_problem.hpp"

namespace anisoflux::detail {

/// The flux by flow and two-point diffusion from a value u to a value v is
/// `flow` v + fitted_conductance (u − v). It is exact in one dimension for the exponential scheme.
KOKKOS_INLINE_FUNCTION double fitted_conductance(Convection scheme, double flow,
                                                 double conductance) {
  if (scheme == Convection::upwind) {
    return conductance + max(flow, 0.0);
  }
  const double peclet = flow / conductance;
  constexpr double saturated = 500; // short of overflow in the exponential
  if (math::fabs(peclet) > saturated) {
    return max(flow, 0.0);
  }
  return math::fabs(peclet) < epsilon ? conductance : -flow / math::expm1(-peclet);
}

/// A face's entries in DiscreteProblem::convection and DiscreteProblem::drifts.
struct FaceConvection {
  double first = 0;
  double second = 0;
  double drift = 0;
};

/// On a flux or Robin face the flow carries the face's own value. Its two-point estimate is fitted,
/// and the drift adds what the form's δ knows better, which keeps second order under a full tensor.
/// The drift saturates, as a centred term must not grow with the Péclet number.
KOKKOS_INLINE_FUNCTION FaceConvection boundary_convection(const DiscreteProblem& problem,
                                                          const HalfFace& half, double near) {
  const FaceKind kind = problem.kind(half);
  const double given = problem.terms.flow(half.face);
  const double flow = kind == FaceKind::outflow ? max(given, 0.0) : given;
  const double fitted = fitted_conductance(problem.options.convection, flow, near);
  const double drift = flow * near / (near + math::fabs(flow));
  if (kind == FaceKind::wall) {
    return {};
  }
  if (kind == FaceKind::dirichlet) {
    return {fitted - near, flow - fitted + near};
  }
  if (kind == FaceKind::robin) {
    const double film = problem.film_conductance(half);
    const double own =
        (flow + film) * fitted / (fitted + film) + (drift - near) * film / (near + film);
    return {own, flow - own, drift};
  }
  return {flow, problem.geometry.areas(half.face) * (drift / near - flow / max(fitted, near)),
          drift};
}

/// With the tensors of the face's two cells scaled.
/// It holds what the flow adds to two-point diffusion, so it can join any diffusion scheme.
KOKKOS_INLINE_FUNCTION FaceConvection face_convection(const DiscreteProblem& problem, Index face,
                                                      double first_scale, double second_scale) {
  const Geometry& geometry = problem.geometry;
  const Tensors& tensors = problem.terms.tensors;
  const Convection scheme = problem.options.convection;
  const int dim = geometry.dimension;
  const HalfFace half = geometry.first_half(face);
  const Index cell = geometry.cell_of(half);
  const double flow = problem.terms.flow(face);
  const double area = geometry.areas(face);

  const Distances distances =
      problem.is_hybrid()
          ? Distances{geometry.centroid_distance(half, geometry.thickness(cell), dim), 0}
          : geometry.distances(half, dim);
  const double near =
      first_scale * area * tensors.along(cell, geometry.normals, face, dim) / distances.own;
  if (half.on_boundary()) {
    return boundary_convection(problem, half, near);
  }

  const double conduction =
      second_scale * area * tensors.along(half.neighbour, geometry.normals, face, dim);
  if (problem.is_hybrid()) {
    const double far =
        conduction / geometry.centroid_distance(geometry.opposite(half),
                                                geometry.thickness(half.neighbour), dim);
    return {fitted_conductance(scheme, flow, near) - near,
            fitted_conductance(scheme, -flow, far) - far};
  }
  const double series = 1 / (1 / near + distances.other / conduction);
  const double own = fitted_conductance(scheme, flow, series) - series;
  return {own, flow - own};
}

/// Under a scalar coefficient, the form of `hybrid` fades into the two-point one as the flow comes
/// to dominate a cell. That one is monotone, and its error is then far below the fitted diffusion.
struct Fading {
  /// The square of the cell's greatest Péclet number, over that at which the fading is complete.
  double progress = 0;
  double thickness = 0;

  KOKKOS_FUNCTION Fading(const DiscreteProblem& problem, Index cell) {
    if (!problem.is_hybrid() || !problem.terms.has_flow() ||
        problem.terms.tensors.shape != TensorShape::scalar) {
      return;
    }
    constexpr double complete_at = 8;
    thickness = problem.geometry.thickness(cell);
    for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
      const Index face = problem.geometry.half_face(cell, a).face;
      const double ratio = problem.terms.flow(face) / two_point(problem, cell, a) / complete_at;
      progress = min(1.0, max(progress, ratio * ratio));
    }
  }

  /// The share of the form that is kept.
  KOKKOS_FUNCTION double kept() const { return (1 - progress) * (1 - progress); }
  /// The derivative of its logarithm by that of the coefficient.
  KOKKOS_FUNCTION double growth() const { return progress < 1 ? 4 * progress / (1 - progress) : 0; }

  KOKKOS_FUNCTION double two_point(const DiscreteProblem& problem, Index cell, int a) const {
    const Geometry& geometry = problem.geometry;
    const HalfFace half = geometry.half_face(cell, a);
    return geometry.areas(half.face) * problem.terms.tensors.diagonal(cell, 0, geometry.dimension) /
           geometry.centroid_distance(half, thickness, geometry.dimension);
  }
};

void fit_convection(const ExecutionSpace& space, const DiscreteProblem& problem);

/// After apply_forms.
void add_convective_fluxes(const ExecutionSpace& space, const DiscreteProblem& problem,
                           const Array<const double>& x, const Array<const double>& cell_values,
                           const Array<double>& fluxes);

} // namespace anisoflux::detail
