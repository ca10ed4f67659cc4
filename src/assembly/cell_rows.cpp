#include "assembly/cell_rows.hpp"

namespace anisoflux::detail {
namespace {

/// The sum of a column of the cell's local matrix over the faces whose flux is not given.
KOKKOS_FUNCTION double valued_column_sum(const CellProblem& problem, Index cell,
                                         const LocalMatrix& local, int b, bool has_given_flux) {
  double total = 0;
  for (int a = local.first(b); a < local.end(b); ++a) {
    if (!has_given_flux || has_value(problem.kind(problem.geometry.half_face(cell, a)))) {
      total += local(a, b);
    }
  }
  return total;
}

KOKKOS_FUNCTION void assemble_cell_row(const CellProblem& problem, Index cell,
                                       const MatrixRow& row) {
  const Geometry& geometry = problem.geometry;
  const LocalMatrix own = problem.local(cell);
  bool has_given_flux = false;
  for (int a = 0; a < own.faces(); ++a) {
    has_given_flux = has_given_flux || !has_value(problem.kind(geometry.half_face(cell, a)));
  }

  row.clear();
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
    const LocalMatrix local = problem.local(half.neighbour);
    const int shared = geometry.local_number(geometry.opposite(half));
    diagonal += local(shared, shared);
    coupling += local(shared, shared);
    for (int b = local.first(shared); b < local.end(shared); ++b) {
      const double entry = local(shared, b);
      if (b == shared || entry == 0) {
        continue;
      }
      const HalfFace far = geometry.half_face(half.neighbour, b);
      coupling += has_value(problem.kind(far)) ? entry : 0;
      if (!far.on_boundary()) {
        row.add(far.neighbour, entry);
      }
    }
    row.add(half.neighbour, -coupling);
  }
  row.add(cell, diagonal);
}

/// A cell's row reaches its neighbours, and those of theirs that their local matrices couple.
struct CellStencil {
  CellProblem problem;

  KOKKOS_FUNCTION Index most(Index cell) const {
    const Geometry& geometry = problem.geometry;
    Index count = 1;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const Index neighbour = geometry.half_face(cell, a).neighbour;
      if (neighbour != no_cell) {
        count += problem.matrices.dense ? geometry.faces_of(neighbour) : 1;
      }
    }
    return count;
  }

  KOKKOS_FUNCTION void collect(Index cell, ColumnSet& set) const {
    const Geometry& geometry = problem.geometry;
    set.insert(cell);
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      if (half.on_boundary()) {
        continue;
      }
      set.insert(half.neighbour);
      const LocalMatrix local = problem.local(half.neighbour);
      const Index first = geometry.offsets(half.neighbour);
      const int shared = geometry.local_number(geometry.opposite(half));
      for (int b = local.first(shared); b < local.end(shared); ++b) {
        const Index column = geometry.half_face(half.neighbour, b).neighbour;
        if (b != shared && column != no_cell &&
            (problem.stencil.couples(first + shared, first + b) ||
             problem.stencil.couples(first + shared, first + b,
                                     problem.has_natural_face(half.neighbour)))) {
          set.insert(column);
        }
      }
    }
  }
};

} // namespace

SparseMatrix cell_pattern(const ExecutionSpace& space, const CellProblem& problem,
                          const Array<const Index>& rows, const Array<Index>& offsets,
                          const ColumnWriter& write_others) {
  return build_pattern(space, CellStencil{problem}, rows, offsets, write_others);
}

void assemble_cell_rows(const ExecutionSpace& space, const CellProblem& problem,
                        const Array<const Index>& rows, const SparseMatrix& matrix) {
  for_each(
      space, "anisoflux::assembly::cell_rows", rows.extent_int(0),
      KOKKOS_LAMBDA(Index k) { assemble_cell_row(problem, rows(k), MatrixRow(matrix, rows(k))); });
}

void assemble_cell_rhs(const ExecutionSpace& space, const CellProblem& problem,
                       const Array<const Index>& rows, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::assembly::cell_rhs", rows.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index cell = rows(k);
        const LocalMatrix local = problem.local(cell);
        double total = problem.terms.load(cell);
        for (int a = 0; a < local.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          total += local.at(a, LocalMatrix::share);
          total -= half.on_boundary()
                       ? 0
                       : problem.at(problem.geometry.opposite(half), LocalMatrix::share);
        }
        rhs(cell) = total;
      });
}

void add_convection(const ExecutionSpace& space, const CellProblem& problem,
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

void add_convection(const ExecutionSpace& space, const CellProblem& problem,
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

void cell_residual(const ExecutionSpace& space, const CellProblem& problem,
                   const Array<const double>& x, const Array<const double>& fluxes,
                   const Array<double>& residual) {
  for_each(
      space, "anisoflux::assembly::cell_residual", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        residual(cell) = problem.terms.residual(problem.geometry, cell, x(cell), fluxes);
      });
}

} // namespace anisoflux::detail
