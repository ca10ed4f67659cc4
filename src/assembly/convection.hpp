#pragma once

// Convection by the fitted two-point fluxes of Scharfetter and Gummel, or by upwinding. The
// coefficients hold only what the flow adds to two-point diffusion, so they can join any scheme.

#include "assembly/unknowns.hpp"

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
/// and the drift adds what the scheme's own δ knows better, which keeps second order under a full
/// tensor. The drift saturates, as a centred term must not grow with the Péclet number.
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
  if (const BoundaryData& boundary = problem.terms.boundary;
      boundary.totals.extent(0) != 0 && boundary.totals(boundary.slots(half.face))) {
    // What the film lets through is taken back, which leaves the given total.
    const double film = problem.film_conductance(half);
    return kind == FaceKind::robin ? FaceConvection{-film, flow + film, -film} : FaceConvection{};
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

/// The tensors of the face's two cells are scaled by the given factors.
template <class Problem>
KOKKOS_INLINE_FUNCTION FaceConvection face_convection(const Problem& problem, Index face,
                                                      double first_scale, double second_scale) {
  const Geometry& geometry = problem.geometry;
  const Convection scheme = problem.options.convection;
  const HalfFace half = geometry.first_half(face);
  const auto conduction = [&](Index cell) {
    return geometry.areas(face) *
           problem.terms.tensors.along(cell, geometry.normals, face, geometry.dimension);
  };
  const Distances distances = problem.distances(half);
  const double near = first_scale * conduction(geometry.cell_of(half)) / distances.own;
  if (half.on_boundary()) {
    return boundary_convection(problem, half, near);
  }
  const double far = second_scale * conduction(half.neighbour) / distances.other;
  const double flow = problem.terms.flow(face);
  const Contacts& contacts = problem.terms.contacts;
  const double area = geometry.areas(face);
  if (Problem::on_faces) {
    const double first = near / (1 + near / area * contacts.added(face, area / near));
    const double second = far / (1 + far / area * contacts.added(face, area / far));
    return {fitted_conductance(scheme, flow, first) - first,
            fitted_conductance(scheme, -flow, second) - second};
  }
  const double rho = area / near + area / far;
  const double series = area / rho * contacts.factor(face, rho);
  const double own = fitted_conductance(scheme, flow, series) - series;
  return {own, flow - own};
}

/// Fills `convection` and `drifts`, if there is a flow.
template <class Problem> void fit_convection(const ExecutionSpace& space, Problem& problem) {
  if (!problem.terms.has_flow()) {
    return;
  }
  const Index faces = problem.geometry.face_count;
  if (problem.convection.extent(0) == 0) {
    problem.convection = allocate<double>(space, "anisoflux::assembly::convection", faces, 2);
    problem.drifts = allocate<double>(space, "anisoflux::assembly::drifts",
                                      problem.terms.boundary.kinds.extent(0));
  }
  for_each(
      space, "anisoflux::assembly::fit_convection", faces, KOKKOS_LAMBDA(Index face) {
        const FaceConvection fitted = face_convection(problem, face, 1, 1);
        problem.convection(face, 0) = fitted.first;
        problem.convection(face, 1) = fitted.second;
        if (problem.geometry.first_half(face).on_boundary()) {
          problem.drifts(problem.terms.boundary.slots(face)) = fitted.drift;
        }
      });
}

/// After apply_local_matrices.
template <class Problem>
void add_convective_fluxes(const ExecutionSpace& space, const Problem& problem,
                           const Array<const double>& x, const Array<const double>& cell_values,
                           const Array<double>& fluxes) {
  for_each(
      space, "anisoflux::assembly::convective_fluxes", problem.geometry.face_count,
      KOKKOS_LAMBDA(Index face) {
        const Geometry& geometry = problem.geometry;
        const HalfFace half = geometry.first_half(face);
        double flux = problem.convective_outflow(half, cell_values(geometry.cell_of(half)), x);
        if (Problem::on_faces && !half.on_boundary()) {
          const double back =
              problem.convective_outflow(geometry.opposite(half), cell_values(half.neighbour), x);
          flux = (flux - back) / 2;
        }
        fluxes(face) += flux + problem.drifted(half);
      });
}

} // namespace anisoflux::detail
