#pragma once

// Derivatives by a factor on each cell's tensor. With u the solution and v the adjoint one, each is
// −∂a(u, v)/∂(factor).

#include "assembly/apply_local.hpp"
#include "assembly/convection.hpp"

namespace anisoflux::detail {

/// A solution, or an adjoint one: its unknowns, and its values in the cells.
struct State {
  Array<const double> x;
  Array<const double> cell_values;
};

/// How a local matrix grows with the factor, if it is simply proportional to it.
struct ProportionalGrowth {
  const DiscreteProblem& problem;
  Index cell;

  /// The derivative of a face's `term` in a(u, v). `differences` is δ(u) δ(v) there.
  KOKKOS_FUNCTION static double derivative(int /*face*/, double term, double /*differences*/) {
    return term;
  }
};

/// The adjoint is zero beyond the boundary.
template <class Problem>
KOKKOS_FUNCTION double adjoint_difference(const Problem& problem, const State& adjoint,
                                          const HalfFace& half) {
  const double beyond = half.on_boundary() ? 0 : adjoint.x(problem.unknown(half));
  return beyond - adjoint.cell_values(problem.geometry.cell_of(half));
}

/// A drift, which feeds a face's δ into the cell's balance, is a source on that face for the
/// adjoint.
template <class Problem>
KOKKOS_FUNCTION double adjoint_input(const Problem& problem, const State& adjoint,
                                     const HalfFace& half) {
  const FaceKind kind = problem.kind(half);
  const double drift = problem.drift(half);
  const double factor = kind == FaceKind::robin ? 1 + drift / problem.film_conductance(half) : 1;
  return (has_value(kind) ? factor : drift) * adjoint_difference(problem, adjoint, half);
}

/// Returns the derivative of the cell's share of a(u, v) at fixed weights, and leaves in the
/// `difference` column of each interior face its derivative by the logarithm of that face's weight.
template <class Growth, class Problem>
KOKKOS_FUNCTION double pair_with_adjoint(const Problem& problem, const State& adjoint, Index cell) {
  const LocalMatrix local = problem.local(cell);
  const Growth growth{problem, cell};
  double pairing = 0;
  for (int b = 0; b < local.faces(); ++b) {
    // Transposing the form turns the sign of an entry between a flux face and one that is not.
    double output = 0;
    for (int a = local.first(b); a < local.end(b); ++a) {
      const HalfFace half = problem.geometry.half_face(cell, a);
      output += (has_value(problem.kind(half)) ? 1 : -1) * local.entry(a, b) *
                adjoint_input(problem, adjoint, half);
    }
    const HalfFace half = problem.geometry.half_face(cell, b);
    const FaceKind kind = problem.kind(half);
    double difference = has_value(kind) ? adjoint_input(problem, adjoint, half) : -output;
    if (kind == FaceKind::robin) {
      difference -= output / problem.film_conductance(half);
    }
    const double term = difference * local.at(b, LocalMatrix::share);
    pairing += growth.derivative(b, term, difference * local.at(b, LocalMatrix::difference));
    if (!half.on_boundary()) {
      local.at(b, LocalMatrix::difference) = term + local.at(b, LocalMatrix::difference) * output;
    }
  }
  return pairing;
}

/// The fitted coefficients are smooth scalar functions of the factor, so a central difference
/// gives their derivatives to ten digits. `difference` is the face's δ of the solution.
template <class Problem>
KOKKOS_FUNCTION double through_convection(const Problem& problem, const State& solution,
                                          const State& adjoint, const HalfFace& half,
                                          double difference) {
  constexpr double step = 1e-5;
  const double value = solution.cell_values(problem.geometry.cell_of(half));
  double change = 0;
  for (int direction = -1; direction <= 1; direction += 2) {
    const double scale = 1 + direction * step;
    const FaceConvection fitted =
        face_convection(problem, half.face, half.side == 0 ? scale : 1, half.side == 0 ? 1 : scale);
    const Carried carried = problem.carried_by(half, fitted.first, fitted.second);
    change += direction * (carried.own * value + carried.beyond * problem.beyond(half, solution.x) +
                           fitted.drift * difference);
  }
  return -change / (2 * step) * adjoint_difference(problem, adjoint, half);
}

/// Every cell must have a local matrix. Weights that depend on two cells' tensors count as fixed.
template <class Growth, class Problem>
void tensor_derivatives(const ExecutionSpace& space, const Problem& problem, const State& solution,
                        const State& adjoint, const Array<double>& derivatives) {
  apply_local_matrices(space, problem, solution.x, solution.cell_values);
  for_each(
      space, "anisoflux::assembly::tensor_derivatives", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        double total = 0;
        for (int a = 0; a < problem.geometry.faces_of(cell) && problem.terms.has_flow(); ++a) {
          total +=
              through_convection(problem, solution, adjoint, problem.geometry.half_face(cell, a),
                                 problem.local(cell).at(a, LocalMatrix::difference));
        }
        derivatives(cell) = -total - pair_with_adjoint<Growth>(problem, adjoint, cell);
      });
}

} // namespace anisoflux::detail
