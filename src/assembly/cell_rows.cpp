#include "assembly/cell_rows.hpp"

#include "assembly/rows.hpp"

namespace anisoflux::detail {
namespace {

/// The sum of a column of the cell's form over the faces whose flux is not given.
KOKKOS_FUNCTION double valued_column_sum(const DiscreteProblem& problem, Index cell,
                                         const Form& form, int b, bool has_given_flux) {
  double total = 0;
  for (int a = form.first(b); a < form.end(b); ++a) {
    if (!has_given_flux || has_value(problem.kind(problem.geometry.half_face(cell, a)))) {
      total += form(a, b);
    }
  }
  return total;
}

KOKKOS_FUNCTION bool assemble_cell_row(const DiscreteProblem& problem, Index cell,
                                       const MatrixRow& row) {
  const Geometry& geometry = problem.geometry;
  const Form own = problem.form(cell);
  bool has_given_flux = false;
  for (int a = 0; a < own.faces(); ++a) {
    has_given_flux = has_given_flux || !has_value(problem.kind(geometry.half_face(cell, a)));
  }

  row.clear();
  bool complete = true;
  double diagonal = problem.terms.diagonal(cell);
  for (int a = 0; a < own.faces(); ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    if (!has_value(problem.kind(half))) {
      continue;
    }
    double coupling = valued_column_sum(problem, cell, own, a, has_given_flux);
    diagonal += coupling;
    if (half.on_boundary()) {
      continue;
    }
    const Form form = problem.form(half.neighbour);
    const int shared = geometry.local_number(half.neighbour, half.face);
    diagonal += form(shared, shared);
    coupling += form(shared, shared);
    for (int b = form.first(shared); b < form.end(shared); ++b) {
      const double entry = form(shared, b);
      if (b == shared || entry == 0) {
        continue;
      }
      const HalfFace far = geometry.half_face(half.neighbour, b);
      coupling += has_value(problem.kind(far)) ? entry : 0;
      if (!far.on_boundary() && !row.add(far.neighbour, entry)) {
        complete = false;
      }
    }
    row.add(half.neighbour, -coupling);
  }
  row.add(cell, diagonal);
  return complete;
}

} // namespace

bool assemble_cell_rows(const ExecutionSpace& space, const DiscreteProblem& problem,
                        const Array<const Index>& rows, const SparseMatrix& matrix) {
  return find_first(
             space, "anisoflux::assembly::cell_rows", rows.extent_int(0), KOKKOS_LAMBDA(Index k) {
               return !assemble_cell_row(problem, rows(k), MatrixRow(matrix, rows(k)));
             }) < 0;
}

void assemble_cell_rhs(const ExecutionSpace& space, const DiscreteProblem& problem,
                       const Array<const Index>& rows, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::assembly::cell_rhs", rows.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index cell = rows(k);
        const Form form = problem.form(cell);
        double total = problem.terms.load(cell);
        for (int a = 0; a < form.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          total += form.at(a, Form::share);
          total -=
              half.on_boundary() ? 0 : problem.at(problem.geometry.opposite(half), Form::share);
        }
        rhs(cell) = total;
      });
}

void add_convection(const ExecutionSpace& space, const DiscreteProblem& problem,
                    const SparseMatrix& matrix) {
  for_each(
      space, "anisoflux::assembly::convection_rows", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const MatrixRow row(matrix, cell);
        bool drifts = false;
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          drifts = drifts || problem.drift(problem.geometry.half_face(cell, a)) != 0;
        }
        double diagonal = 0;
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          const Carried carried = problem.carried(half);
          const double drift =
              drifts && has_value(problem.kind(half)) ? problem.drift_by_input(cell, a) : 0;
          diagonal += carried.own - drift;
          if (!half.on_boundary()) {
            row.add(half.neighbour, carried.beyond + drift);
          }
        }
        row.add(cell, diagonal);
      });
}

void add_convection(const ExecutionSpace& space, const DiscreteProblem& problem,
                    const Array<double>& rhs) {
  const Array<const double> zero;
  for_each(
      space, "anisoflux::assembly::convection_rhs", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          rhs(cell) -= half.on_boundary()
                           ? problem.convective_outflow(half, 0, zero) + problem.drifted(half)
                           : 0;
        }
      });
}

void cell_residual(const ExecutionSpace& space, const DiscreteProblem& problem,
                   const Array<const double>& x, const Array<const double>& fluxes,
                   const Array<double>& residual) {
  for_each(
      space, "anisoflux::assembly::cell_residual", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        residual(cell) = problem.terms.lack(problem.geometry, cell, x(cell), fluxes);
      });
}

} // namespace anisoflux::detail
