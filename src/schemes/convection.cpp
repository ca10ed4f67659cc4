#include "schemes/convection.hpp"

namespace anisoflux::detail {

void fit_convection(const ExecutionSpace& space, const DiscreteProblem& problem) {
  for_each(
      space, "anisoflux::scheme::fit_convection", problem.geometry.face_count,
      KOKKOS_LAMBDA(Index face) {
        const FaceConvection fitted = face_convection(problem, face, 1, 1);
        problem.convection(face, 0) = fitted.first;
        problem.convection(face, 1) = fitted.second;
        if (problem.geometry.first_half(face).on_boundary()) {
          problem.drifts(problem.terms.boundary.slots(face)) = fitted.drift;
        }
      });
}

void add_convective_fluxes(const ExecutionSpace& space, const DiscreteProblem& problem,
                           const Array<const double>& x, const Array<const double>& cell_values,
                           const Array<double>& fluxes) {
  for_each(
      space, "anisoflux::scheme::convective_fluxes", problem.geometry.face_count,
      KOKKOS_LAMBDA(Index face) {
        const Geometry& geometry = problem.geometry;
        const HalfFace half = geometry.first_half(face);
        double flux = problem.convective_outflow(half, cell_values(geometry.cell_of(half)), x);
        if (problem.is_hybrid() && !half.on_boundary()) {
          const double back =
              problem.convective_outflow(geometry.opposite(half), cell_values(half.neighbour), x);
          flux = (flux - back) / 2;
        }
        fluxes(face) += flux + problem.drifted(half);
      });
}

} // namespace anisoflux::detail
