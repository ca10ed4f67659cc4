#include "schemes/energy.hpp"

#include "problem/spectrum.hpp"

namespace anisoflux::detail {

Energy energy_of(const ExecutionSpace& space, const DiscreteProblem& problem,
                 const Table<const double>& gradients, const Array<const bool>& counted) {
  const double total = sum(
      space, "anisoflux::scheme::total_energy", problem.forms.count(), KOKKOS_LAMBDA(Index k) {
        const Form form = problem.form(problem.forms.cells(k));
        double energy = 0;
        for (int a = 0; a < form.faces(); ++a) {
          energy += form.at(a, Form::difference) * form.at(a, Form::share);
        }
        return counted.extent(0) == 0 || counted(problem.forms.cells(k)) ? energy : 0;
      });
  const double consistent = sum(
      space, "anisoflux::scheme::consistent_energy", problem.forms.count(), KOKKOS_LAMBDA(Index k) {
        const Index cell = problem.forms.cells(k);
        const int dim = problem.geometry.dimension;
        double density = 0;
        for (int i = 0; i < dim; ++i) {
          for (int j = 0; j < dim; ++j) {
            density +=
                gradients(cell, i) * problem.terms.tensors(cell, i, j, dim) * gradients(cell, j);
          }
        }
        return counted.extent(0) == 0 || counted(cell) ? problem.geometry.volumes(cell) * density
                                                       : 0;
      });
  const double weak = sum(
      space, "anisoflux::scheme::weak_energy", problem.forms.count(), KOKKOS_LAMBDA(Index k) {
        const Index cell = problem.forms.cells(k);
        const int dim = problem.geometry.dimension;
        double square = 0;
        for (int i = 0; i < dim; ++i) {
          square += gradients(cell, i) * gradients(cell, i);
        }
        const double density = square * spectrum_of(problem.terms.tensors, cell, dim).least;
        return counted.extent(0) == 0 || counted(cell) ? problem.geometry.volumes(cell) * density
                                                       : 0;
      });
  return {total, consistent, weak};
}

} // namespace anisoflux::detail
