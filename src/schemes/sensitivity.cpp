#include "schemes/sensitivity.hpp"

#include "schemes/apply_forms.hpp"
#include "schemes/convection.hpp"

// With u the solution and v the adjoint, the derivative is −∂a(u, v)/∂(factor). A cell's form is
// proportional to the factor, but for the harmonic weights that it shares with its neighbours.
// Under `egh` their changes cancel; under `egh-normal` they remain.

namespace anisoflux::detail {
namespace {

/// The adjoint is zero beyond the boundary.
KOKKOS_FUNCTION double adjoint_difference(const DiscreteProblem& problem, const State& adjoint,
                                          const HalfFace& half) {
  const double beyond = half.on_boundary() ? 0 : adjoint.x(problem.unknown(half));
  return beyond - adjoint.cell_values(problem.geometry.cell_of(half));
}

/// A drift, which feeds a face's δ into the cell's balance, is a source on that face for the
/// adjoint.
KOKKOS_FUNCTION double adjoint_input(const DiscreteProblem& problem, const State& adjoint,
                                     const HalfFace& half) {
  const FaceKind kind = problem.kind(half);
  const double drift = problem.drift(half);
  const double factor = kind == FaceKind::robin ? 1 + drift / problem.film_conductance(half) : 1;
  return (has_value(kind) ? factor : drift) * adjoint_difference(problem, adjoint, half);
}

/// Returns the derivative of the cell's share of a(u, v) at fixed weights, and leaves in the
/// `difference` column of each interior face its derivative by the logarithm of that face's weight.
KOKKOS_FUNCTION double pair_with_adjoint(const DiscreteProblem& problem, const State& adjoint,
                                         Index cell) {
  const Form form = problem.form(cell);
  const Fading fading(problem, cell);
  double pairing = 0;
  for (int b = 0; b < form.faces(); ++b) {
    // Transposing the form turns the sign of an entry between a flux face and one that is not.
    double output = 0;
    for (int a = form.first(b); a < form.end(b); ++a) {
      const HalfFace half = problem.geometry.half_face(cell, a);
      output += (has_value(problem.kind(half)) ? 1 : -1) * form(a, b) *
                adjoint_input(problem, adjoint, half);
    }
    const HalfFace half = problem.geometry.half_face(cell, b);
    const FaceKind kind = problem.kind(half);
    double difference = has_value(kind) ? adjoint_input(problem, adjoint, half) : -output;
    if (kind == FaceKind::robin) {
      difference -= output / problem.film_conductance(half);
    }
    const double term = difference * form.at(b, Form::share);
    pairing += term;
    if (fading.growth() > 0) {
      pairing += fading.growth() * (term - fading.two_point(problem, cell, b) * difference *
                                               form.at(b, Form::difference));
    }
    if (!half.on_boundary()) {
      form.at(b, Form::difference) = term + form.at(b, Form::difference) * output;
    }
  }
  return pairing;
}

KOKKOS_FUNCTION double through_weights(const DiscreteProblem& problem, const HalfFace& half) {
  const Geometry& geometry = problem.geometry;
  const Tensors& tensors = problem.terms.tensors;
  const int dim = geometry.dimension;
  const Distances distances = geometry.distances(half, dim);
  const double resistance_share =
      distances.own * distances.harmonic_weight(
                          tensors.along(geometry.cell_of(half), geometry.normals, half.face, dim),
                          tensors.along(half.neighbour, geometry.normals, half.face, dim));
  return (resistance_share - 1) * problem.at(half, Form::difference) +
         resistance_share * problem.at(geometry.opposite(half), Form::difference);
}

/// The fitted coefficients are smooth scalar functions of the factor, so a central difference
/// gives their derivatives to ten digits.
KOKKOS_FUNCTION double through_convection(const DiscreteProblem& problem, const State& solution,
                                          const State& adjoint, const HalfFace& half) {
  constexpr double step = 1e-5;
  const double value = solution.cell_values(problem.geometry.cell_of(half));
  double change = 0;
  for (int direction = -1; direction <= 1; direction += 2) {
    const double scale = 1 + direction * step;
    const FaceConvection fitted =
        face_convection(problem, half.face, half.side == 0 ? scale : 1, half.side == 0 ? 1 : scale);
    const Carried carried = problem.carried(half, fitted.first, fitted.second);
    change += direction * (carried.own * value + carried.beyond * problem.beyond(half, solution.x) +
                           fitted.drift * problem.at(half, Form::difference));
  }
  return -change / (2 * step) * adjoint_difference(problem, adjoint, half);
}

} // namespace

void condense_functional(const ExecutionSpace& space, const DiscreteProblem& problem,
                         const Array<const double>& weights, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::scheme::condense_functional", rhs.extent_int(0), KOKKOS_LAMBDA(Index row) {
        HalfFace half = problem.geometry.first_half(problem.unknown_faces(row));
        rhs(row) = 0;
        for (int side = 0; side < 2; ++side, half = problem.geometry.opposite(half)) {
          const Index cell = problem.geometry.cell_of(half);
          rhs(row) += (problem.at(half, Form::column_sum) - problem.carried(half).beyond) *
                      weights(cell) / problem.pivots(cell);
        }
      });
}

void adjoint_cell_values(const ExecutionSpace& space, const DiscreteProblem& problem,
                         const Array<const double>& weights, const Array<const double>& adjoint,
                         const Array<double>& cell_values) {
  for_each(
      space, "anisoflux::scheme::adjoint_cell_values", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const Form form = problem.form(cell);
        double total = weights(cell);
        for (int a = 0; a < form.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          total +=
              half.on_boundary() ? 0 : form.at(a, Form::row_sum) * adjoint(problem.unknown(half));
        }
        cell_values(cell) = total / problem.pivots(cell);
      });
}

void tensor_derivatives(const ExecutionSpace& space, const DiscreteProblem& problem,
                        const State& solution, const State& adjoint,
                        const Array<double>& derivatives) {
  const Index cells = problem.geometry.cell_count;
  apply_forms(space, problem, solution.x, solution.cell_values);
  for_each(
      space, "anisoflux::scheme::pair_with_adjoint", cells, KOKKOS_LAMBDA(Index cell) {
        derivatives(cell) = -pair_with_adjoint(problem, adjoint, cell);
      });
  for_each(
      space, "anisoflux::scheme::tensor_derivatives", cells, KOKKOS_LAMBDA(Index cell) {
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          if (problem.options.name == Scheme::egh_normal && !half.on_boundary()) {
            derivatives(cell) -= through_weights(problem, half);
          }
          if (problem.terms.has_flow()) {
            derivatives(cell) -= through_convection(problem, solution, adjoint, half);
          }
        }
      });
}

} // namespace anisoflux::detail
