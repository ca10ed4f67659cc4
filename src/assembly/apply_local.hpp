#pragma once

#include "assembly/unknowns.hpp"

namespace anisoflux::detail {

/// Turns a face's input to a local matrix and its output into δ and q, which they are already
/// unless it was eliminated. They stand for the given `part` of the face.
KOKKOS_INLINE_FUNCTION void restore_face(const DiscreteProblem& problem, const HalfFace& half,
                                         double part, double& difference, double& share) {
  const double output = share;
  if (problem.kind(half) == FaceKind::robin) {
    difference -= output / (part * problem.film_conductance(half));
  } else if (!has_value(problem.kind(half))) {
    share = difference;
    difference = output;
  }
}

/// Leaves δ and q in the `difference` and `share` columns of every local matrix. Empty
/// `cell_values` stand for zero.
template <class Problem>
void apply_local_matrices(const ExecutionSpace& space, const Problem& problem,
                          const Array<const double>& x, const Array<const double>& cell_values) {
  for_each(
      space, "anisoflux::assembly::apply_local_matrices", problem.matrices.count(),
      KOKKOS_LAMBDA(Index k) {
        const Index cell = problem.matrices.cells(k);
        const LocalMatrix local = problem.local(cell);
        const double value = cell_values.extent(0) == 0 ? 0 : cell_values(cell);
        bool touches_boundary = false;
        bool is_excited = false;
        for (int a = 0; a < local.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          local.at(a, LocalMatrix::difference) = problem.input(half, value, x);
          touches_boundary = touches_boundary || half.on_boundary();
          is_excited = is_excited || local.at(a, LocalMatrix::difference) != 0;
        }
        for (int a = 0; a < local.faces(); ++a) {
          double output = 0;
          // Most cells of a right-hand side have no input, and need not read their matrix.
          for (int b = local.first(a); b < local.end(a) && is_excited; ++b) {
            output += local(a, b) * local.at(b, LocalMatrix::difference);
          }
          local.at(a, LocalMatrix::share) = output;
        }
        for (int a = 0; a < local.faces() && touches_boundary; ++a) {
          restore_face(problem, problem.geometry.half_face(cell, a), 1,
                       local.at(a, LocalMatrix::difference), local.at(a, LocalMatrix::share));
        }
      });
}

/// After apply_local_matrices: the gradients of the cells that have a local matrix, and the
/// diffusive fluxes through the faces whose cells all have one.
template <class Problem>
void local_fields(const ExecutionSpace& space, const Problem& problem,
                  const Table<double>& gradients, const Array<double>& fluxes) {
  // With unknowns on faces each cell gives the whole flux, and they agree to the solver's
  // tolerance.
  const double weight = Problem::on_faces ? 0.5 : 1;
  for_each(
      space, "anisoflux::assembly::local_fields", problem.matrices.count(), KOKKOS_LAMBDA(Index k) {
        const Index cell = problem.matrices.cells(k);
        const LocalMatrix local = problem.local(cell);
        for (int i = 0; i < problem.geometry.dimension; ++i) {
          double component = 0;
          for (int a = 0; a < local.faces(); ++a) {
            component += local.gradient(a, i) * local.at(a, LocalMatrix::difference);
          }
          gradients(cell, i) = component;
        }
        for (int a = 0; a < local.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          if (half.on_boundary()) {
            fluxes(half.face) = -local.at(a, LocalMatrix::share);
          } else if (half.side == 0 && problem.matrices.has(half.neighbour)) {
            fluxes(half.face) =
                weight * (problem.at(problem.geometry.opposite(half), LocalMatrix::share) -
                          local.at(a, LocalMatrix::share));
          }
        }
      });
}

} // namespace anisoflux::detail
