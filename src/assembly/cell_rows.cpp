#include "assembly/cell_rows.hpp"

#include "assembly/prefetch.hpp"

namespace anisoflux::detail {
namespace {

/// A cell's row reaches its neighbours, and those of theirs that their local matrices couple. For
/// each interior face, the terms are the neighbour's row at that face and then the neighbour
/// itself. The last term is on the diagonal.
struct CellStencil {
  CellProblem problem;

  KOKKOS_FUNCTION Index most(Index cell) const {
    const Geometry& geometry = problem.geometry;
    Index count = 1;
    for (Index entry = geometry.offsets(cell); entry < geometry.offsets(cell + 1); ++entry) {
      if (const Index neighbour = problem.links.unknowns(entry); neighbour != no_cell) {
        count += 1 + (problem.matrices.dense ? geometry.faces_of(neighbour) : 1);
      }
    }
    return count;
  }

  template <class Set> KOKKOS_FORCEINLINE_FUNCTION void collect(Index cell, Set& set) const {
    const Geometry& geometry = problem.geometry;
    read_ahead(&problem.links.unknowns(geometry.offsets(cell)));
    const Index* const unknowns = problem.links.unknowns.data();
    const auto& is_factored = problem.matrices.is_factored;
    const Index start = geometry.offsets(cell);
    const int faces = geometry.faces_of(cell);
    for (int a = 0; a < faces; ++a) {
      const Index neighbour = unknowns[start + a];
      if (neighbour == no_cell) {
        continue;
      }
      const Index first = geometry.offsets(neighbour);
      const Index end = geometry.offsets(neighbour + 1);
      if (is_factored.extent(0) != 0 && is_factored(neighbour)) {
        // Two at a time, or the compiler makes a call to memcpy of so short a loop.
        Index entry = first;
        for (; entry + 1 < end; entry += 2) {
          set.insert(unknowns[entry]);
          set.insert(unknowns[entry + 1]);
        }
        if (entry < end) {
          set.insert(unknowns[entry]);
        }
      } else {
        const LocalMatrix local = problem.local(neighbour);
        const int shared = problem.links.opposite_position(geometry.half_face(cell, a));
        for (int b = local.first(shared); b < local.end(shared); ++b) {
          const Index column = problem.links.unknowns(first + b);
          if (column != no_cell && couples(neighbour, first + shared, first + b)) {
            set.insert(column);
          } else {
            set.skip();
          }
        }
      }
      set.insert(neighbour);
    }
    set.insert(cell);
  }

  KOKKOS_FUNCTION bool couples(Index cell, Index a, Index b) const {
    return problem.stencil.couples(a, b) ||
           (!problem.links.is_inner(cell) &&
            problem.stencil.couples(a, b, problem.has_natural_face(cell)));
  }
};

/// Adds up the terms that CellStencil lists. Factors, if there are any, have D columns.
template <int D> struct CellRow {
  CellProblem problem;
  Array<const Index> rows;
  PlacedPattern pattern;

  KOKKOS_FUNCTION void operator()(Index k) const {
    const Index cell = rows(k);
    prefetch(k, cell);
    PlacedRow row(pattern.matrix, cell, pattern.places.of(k));
    const int faces = problem.geometry.faces_of(cell);
    if (row.is_long() || !problem.matrices.is_usual(cell)) {
      add_any_row(cell, row);
    } else if (runs_on_host && faces == D + 1) {
      add_usual_row(cell, D + 1, row);
    } else {
      add_usual_row(cell, faces, row);
    }
  }

  /// A factored cell has only interior faces, and needs no geometry.
  KOKKOS_FORCEINLINE_FUNCTION void add_usual_row(Index cell, int faces, PlacedRow& row) const {
    const Geometry& geometry = problem.geometry;
    const Links& links = problem.links;
    const LocalMatrix own = problem.matrices.usual<D>(cell, faces);
    FactorSums<D> sums;
    for (int a = 0; a < faces; ++a) {
      sums.add(own, a, 1);
    }
    const Index first = geometry.offsets(cell);
    double diagonal = problem.terms.diagonal(cell);
    for (int a = 0; a < faces; ++a) {
      const double coupling = own(a, a) + sums.product(own, a);
      const Index neighbour = links.unknowns(first + a);
      const int count = geometry.faces_of(neighbour);
      double row_sum = 0;
      if (problem.matrices.is_usual(neighbour)) {
        const Index face = geometry.cell_faces(first + a);
        const int shared = links.positions(face, 0) + links.positions(face, 1) - a;
        const LocalMatrix local = problem.matrices.usual<D>(neighbour, count);
        row_sum = local(shared, shared) +
                  (runs_on_host && count == D + 1
                       ? add_factors(problem.matrices.usual<D>(neighbour, D + 1), shared, row)
                       : add_factors(local, shared, row));
        diagonal += local(shared, shared);
      } else {
        row_sum = add_neighbours_row(geometry.half_face(cell, a), row);
      }
      diagonal += coupling;
      row.add_placed(-coupling - row_sum);
    }
    row.add_placed(diagonal);
  }

  /// Adds a row of a factored matrix without its diagonal term, and returns its sum.
  KOKKOS_FORCEINLINE_FUNCTION static double add_factors(const LocalMatrix& local, int a,
                                                        PlacedRow& row) {
    double gradient[D];
    double factor[D];
    for (int i = 0; i < D; ++i) {
      gradient[i] = local.gradient(a, i);
      factor[i] = local.factor(a, i);
    }
    double total = 0;
    for (int b = 0; b < local.faces(); ++b) {
      double entry = local.gradient(b, 0) * factor[0] + local.factor(b, 0) * gradient[0];
      for (int i = 1; i < D; ++i) {
        entry += local.gradient(b, i) * factor[i] + local.factor(b, i) * gradient[i];
      }
      total += entry;
      row.add_placed(entry);
    }
    return total;
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_any_row(Index cell, PlacedRow& row) const {
    const LocalMatrix own = problem.local(cell);
    FactorSums<D> sums;
    for (int a = 0; a < own.faces() && own.is_factored(); ++a) {
      sums.add(own, a, 1);
    }
    double diagonal = problem.terms.diagonal(cell);
    for (int a = 0; a < own.faces(); ++a) {
      const HalfFace half = problem.geometry.half_face(cell, a);
      if (!has_value(problem.kind(half))) {
        continue;
      }
      const double coupling =
          own.is_factored() ? own(a, a) + sums.product(own, a) : valued_column_sum(cell, own, a);
      diagonal += coupling;
      if (!half.on_boundary()) {
        const double row_sum = add_neighbours_row(half, row);
        row.add(half.neighbour, -coupling - row_sum);
      }
    }
    row.add(cell, diagonal);
  }

  /// The neighbour with the highest number is the one most likely to be read for the first time.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch(Index k, Index cell) const {
    const Geometry& geometry = problem.geometry;
    const Index face = geometry.cell_faces(geometry.offsets(cell));
    read_ahead(&geometry.cell_faces(geometry.offsets(cell)), 1024);
    read_ahead(&problem.links.positions(face, 0), 1024);
    read_ahead(&problem.links.positions(face, 1), 1024);
    read_ahead(&problem.links.unknowns(geometry.offsets(cell)));
    read_ahead(pattern.places.of(k).place, 1024);
    const Index start = pattern.matrix.offsets(cell);
    read_ahead_of(pattern.matrix.values.data() + start, pattern.matrix.offsets(cell + 1) - start);
    read_ahead_of_local(problem.matrices, cell);
    const Index later = item_ahead(cell, geometry.cell_count, 6);
    Index highest = later;
    for (Index entry = geometry.offsets(later); entry < geometry.offsets(later + 1); ++entry) {
      highest = max(highest, problem.links.unknowns(entry));
    }
    read_ahead_of_local(problem.matrices, highest, 0);
  }

  /// The sum of a column of the cell's local matrix over the faces whose flux is not given.
  KOKKOS_FORCEINLINE_FUNCTION double valued_column_sum(Index cell, const LocalMatrix& local,
                                                       int b) const {
    double total = 0;
    for (int a = local.first(b); a < local.end(b); ++a) {
      total += problem.has_value_at(cell, a) ? local(a, b) : 0;
    }
    return total;
  }

  /// Adds the neighbour's row at a face, and returns its sum over the faces whose flux is not
  /// given.
  KOKKOS_FORCEINLINE_FUNCTION double add_neighbours_row(const HalfFace& half,
                                                        PlacedRow& row) const {
    const LocalMatrix local = problem.local(half.neighbour);
    const Index* const columns = &problem.links.unknowns(problem.geometry.offsets(half.neighbour));
    const int shared = problem.links.opposite_position(half);
    double total = 0;
    if (local.is_factored()) {
      FactorSums<D> unit;
      unit.add(local, shared, 1);
      const double own = local(shared, shared);
      for (int b = 0; b < local.faces(); ++b) {
        const double entry = unit.product(local, b) + static_cast<double>(b == shared) * own;
        total += entry;
        row.add(columns[b], entry);
      }
      return total;
    }
    for (int b = local.first(shared); b < local.end(shared); ++b) {
      const double entry = local(shared, b);
      total += problem.has_value_at(half.neighbour, b) ? entry : 0;
      row.add_unless_skipped(columns[b], entry);
    }
    return total;
  }
};

} // namespace

PlacedPattern cell_pattern(const ExecutionSpace& space, const CellProblem& problem,
                           const Array<const Index>& rows) {
  return build_placed_pattern(space, CellStencil{problem}, rows, problem.matrices.stride,
                              allocate_row_offsets(space, rows.extent_int(0)));
}

void assemble_cell_rows(const ExecutionSpace& space, const CellProblem& problem,
                        const Array<const Index>& rows, const PlacedPattern& pattern) {
  const char* const label = "anisoflux::assembly::cell_rows";
  if (problem.geometry.dimension == 2) {
    for_each(space, label, rows.extent_int(0), CellRow<2>{problem, rows, pattern});
  } else {
    for_each(space, label, rows.extent_int(0), CellRow<3>{problem, rows, pattern});
  }
}

void assemble_cell_rhs(const ExecutionSpace& space, const CellProblem& problem,
                       const Array<const Index>& rows, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::assembly::cell_rhs", rows.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Geometry& geometry = problem.geometry;
        const Links& links = problem.links;
        const Index cell = rows(k);
        double total = problem.terms.load(cell);
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          if (!links.is_inner(cell)) {
            total += problem.local(cell).at(a, LocalMatrix::share);
          }
          const Index neighbour = links.unknowns(geometry.offsets(cell) + a);
          if (neighbour != no_cell && !links.is_inner(neighbour)) {
            total -= problem.at(geometry.opposite(geometry.half_face(cell, a)), LocalMatrix::share);
          }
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
