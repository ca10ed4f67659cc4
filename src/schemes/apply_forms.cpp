#include "schemes/apply_forms.hpp"

namespace anisoflux::detail {

void balance_cells(const ExecutionSpace& space, const DiscreteProblem& problem,
                   const Array<const double>& x, const Array<double>& cell_values) {
  for_each(
      space, "anisoflux::scheme::balance_cells", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const Form form = problem.form(cell);
        // Correcting a nearby value keeps small differences accurate under a large offset.
        double guess = 0;
        for (int a = 0; a < form.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          if (!half.on_boundary()) {
            guess = problem.beyond(half, x);
            break;
          }
        }
        double excess = problem.terms.load(cell) - problem.terms.diagonal(cell) * guess;
        for (int a = 0; a < form.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          const double weight =
              form.at(a, Form::column_sum) + (has_value(problem.kind(half)) ? 0 : 1);
          excess +=
              weight * problem.input(half, guess, x) - problem.convective_outflow(half, guess, x);
        }
        cell_values(cell) = guess + excess / problem.pivots(cell);
      });
}

void apply_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                 const Array<const double>& x, const Array<const double>& cell_values) {
  for_each(
      space, "anisoflux::scheme::apply_forms", problem.forms.count(), KOKKOS_LAMBDA(Index k) {
        const Index cell = problem.forms.cells(k);
        const Form form = problem.form(cell);
        const double value = cell_values.extent(0) == 0 ? 0 : cell_values(cell);
        bool touches_boundary = false;
        bool is_excited = false;
        for (int a = 0; a < form.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          form.at(a, Form::difference) = problem.input(half, value, x);
          touches_boundary = touches_boundary || half.on_boundary();
          is_excited = is_excited || form.at(a, Form::difference) != 0;
        }
        for (int a = 0; a < form.faces(); ++a) {
          double output = 0;
          // Most cells of a right-hand side have no input, and need not read their matrix.
          for (int b = form.first(a); b < form.end(a) && is_excited; ++b) {
            output += form(a, b) * form.at(b, Form::difference);
          }
          form.at(a, Form::share) = output;
        }
        for (int a = 0; a < form.faces() && touches_boundary; ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          const FaceKind kind = problem.kind(half);
          const double output = form.at(a, Form::share);
          if (kind == FaceKind::robin) {
            form.at(a, Form::difference) -= output / problem.film_conductance(half);
          } else if (!has_value(kind)) {
            form.at(a, Form::share) = form.at(a, Form::difference);
            form.at(a, Form::difference) = output;
          }
        }
      });
}

void gradients_from_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                          const Table<double>& gradients) {
  for_each(
      space, "anisoflux::scheme::gradients", problem.forms.count(), KOKKOS_LAMBDA(Index k) {
        const Index cell = problem.forms.cells(k);
        const Form form = problem.form(cell);
        for (int i = 0; i < problem.geometry.dimension; ++i) {
          double component = 0;
          for (int a = 0; a < form.faces(); ++a) {
            component += form.gradient(a, i) * form.at(a, Form::difference);
          }
          gradients(cell, i) = component;
        }
      });
}

void fluxes_from_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                       const Array<double>& fluxes) {
  for_each(
      space, "anisoflux::scheme::fluxes", problem.forms.count(), KOKKOS_LAMBDA(Index k) {
        const Index cell = problem.forms.cells(k);
        const Form form = problem.form(cell);
        // Each cell of `hybrid` gives the whole flux, and they agree to the solver's tolerance.
        const double weight = problem.is_hybrid() ? 0.5 : 1;
        for (int a = 0; a < form.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          if (half.on_boundary()) {
            fluxes(half.face) = -form.at(a, Form::share);
          } else if (half.side == 0 && problem.forms.has(half.neighbour)) {
            fluxes(half.face) = weight * (problem.at(problem.geometry.opposite(half), Form::share) -
                                          form.at(a, Form::share));
          }
        }
      });
}

} // namespace anisoflux::detail
