#pragma once

#include "assembly/prefetch.hpp"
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

/// Applies one cell's local matrix, and takes its gradient unless `gradients` is empty.
template <class Problem> struct ApplyLocalMatrix {
  Problem problem;
  Array<const double> x;
  Array<const double> cell_values;
  Table<double> gradients;

  KOKKOS_FUNCTION void operator()(Index k) const {
    const Index cell = problem.matrices.cells(k);
    const bool is_inner = problem.links.is_inner(cell);
    if (is_inner && cell_values.extent(0) == 0) {
      return;
    }
    read_ahead_of_local(problem.matrices, cell, 4096);
    const LocalMatrix local = problem.local(cell);
    if (!local.is_factored()) {
      by_entries(cell, local, is_inner);
    } else if (problem.geometry.dimension == 2) {
      by_factors<2>(cell, local);
    } else {
      by_factors<3>(cell, local);
    }
  }

  template <int D>
  KOKKOS_FORCEINLINE_FUNCTION void by_factors(Index cell, const LocalMatrix& local) const {
    const Index first = problem.geometry.offsets(cell);
    const double value = cell_values(cell);
    FactorSums<D> sums;
    for (int a = 0; a < local.faces(); ++a) {
      const double difference = problem.inner_beyond(first + a, x) - value;
      sums.add(local, a, difference);
      local.at(a, LocalMatrix::difference) = difference;
    }
    for (int a = 0; a < local.faces(); ++a) {
      local.at(a, LocalMatrix::share) =
          local(a, a) * local.at(a, LocalMatrix::difference) + sums.product(local, a);
    }
    for (int i = 0; i < D && gradients.extent(0) != 0; ++i) {
      gradients(cell, i) = sums.gradient[i];
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void by_entries(Index cell, const LocalMatrix& local,
                                              bool is_inner) const {
    const Geometry& geometry = problem.geometry;
    const Index first = geometry.offsets(cell);
    const double value = cell_values.extent(0) == 0 ? 0 : cell_values(cell);
    for (int a = 0; a < local.faces(); ++a) {
      local.at(a, LocalMatrix::difference) =
          is_inner ? problem.inner_beyond(first + a, x) - value
                   : problem.input(geometry.half_face(cell, a), value, x);
    }
    for (int a = 0; a < local.faces(); ++a) {
      double output = 0;
      for (int b = local.first(a); b < local.end(a); ++b) {
        output += local(a, b) * local.at(b, LocalMatrix::difference);
      }
      local.at(a, LocalMatrix::share) = output;
    }
    for (int a = 0; a < local.faces() && !is_inner; ++a) {
      restore_face(problem, geometry.half_face(cell, a), 1, local.at(a, LocalMatrix::difference),
                   local.at(a, LocalMatrix::share));
    }
    for (int i = 0; i < gradients.extent_int(1); ++i) {
      double component = 0;
      for (int a = 0; a < local.faces(); ++a) {
        component += local.gradient(a, i) * local.at(a, LocalMatrix::difference);
      }
      gradients(cell, i) = component;
    }
  }
};

/// Leaves δ and q in the `difference` and `share` columns of every local matrix, and the gradients
/// of those cells in `gradients` if it is given. Empty `cell_values` ask for the data's part alone:
/// all of u is then zero, and the inner cells, whose δ and q are zero too, are left as they were.
template <class Problem>
void apply_local_matrices(const ExecutionSpace& space, const Problem& problem,
                          const Array<const double>& x, const Array<const double>& cell_values,
                          const Table<double>& gradients = {}) {
  for_each(space, "anisoflux::assembly::apply_local_matrices", problem.matrices.count(),
           ApplyLocalMatrix<Problem>{problem, x, cell_values, gradients});
}

/// Prefetches q on both sides of a face.
KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of_shares(const DiscreteProblem& problem, Index face) {
  const HalfFace half = problem.geometry.first_half(face);
  if (runs_on_host && !half.on_boundary()) {
    read_ahead(&problem.at(half, LocalMatrix::share), 0);
    read_ahead(&problem.at(problem.geometry.opposite(half), LocalMatrix::share), 0);
  }
}

/// After apply_local_matrices: the diffusive flux through each face.
template <class Problem>
void local_fluxes(const ExecutionSpace& space, const Problem& problem,
                  const Array<double>& fluxes) {
  // With unknowns on faces each cell gives the whole flux, and they agree to the solver's
  // tolerance.
  const double weight = Problem::on_faces ? 0.5 : 1;
  for_each(
      space, "anisoflux::assembly::local_fluxes", problem.geometry.face_count,
      KOKKOS_LAMBDA(Index face) {
        read_ahead_of_shares(problem, item_ahead(face, problem.geometry.face_count));
        const HalfFace half = problem.geometry.first_half(face);
        const double own = problem.at(half, LocalMatrix::share);
        fluxes(face) =
            half.on_boundary()
                ? -own
                : weight * (problem.at(problem.geometry.opposite(half), LocalMatrix::share) - own);
      });
}

} // namespace anisoflux::detail
