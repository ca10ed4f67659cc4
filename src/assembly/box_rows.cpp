#include "assembly/box_rows.hpp"

namespace anisoflux::detail {
namespace {

/// One cell's row. A "corner" is the cell one step along each of two axes.
template <int D> struct BoxRow {
  const BoxScheme& box;
  Index cell;
  bool has_corners;
  Index position[D]{};

  KOKKOS_FORCEINLINE_FUNCTION BoxRow(const BoxScheme& scheme, Index row, TensorShape shape)
      : box(scheme), cell(row), has_corners(shape == TensorShape::full) {
    box.locate(cell, position, D);
  }

  KOKKOS_FORCEINLINE_FUNCTION bool has(int axis, int side) const {
    return box.has_neighbour(position, axis, side);
  }

  /// Calls the visitor for each entry, by ascending column.
  template <class Visitor> KOKKOS_FORCEINLINE_FUNCTION void visit(Visitor& visitor) const {
    for (int axis = D - 1; axis >= 0; --axis) {
      visit_side(visitor, axis, 0);
    }
    visitor.centre();
    for (int axis = 0; axis < D; ++axis) {
      visit_side(visitor, axis, 1);
    }
  }

  template <class Visitor>
  KOKKOS_FORCEINLINE_FUNCTION void visit_side(Visitor& visitor, int axis, int side) const {
    if (!has(axis, side)) {
      return;
    }
    for (int j = axis - 1; j >= 0 && has_corners; --j) {
      if (has(j, 0)) {
        visitor.corner(axis, side, j, 0);
      }
    }
    visitor.face(axis, side);
    for (int j = 0; j < axis && has_corners; ++j) {
      if (has(j, 1)) {
        visitor.corner(axis, side, j, 1);
      }
    }
  }

  /// The row's coefficient of the difference across face (j, far) of the neighbour (axis, side).
  KOKKOS_FORCEINLINE_FUNCTION double via(const DiscreteProblem& problem, int axis, int side, int j,
                                         int far) const {
    const Index neighbour = cell + box.step(axis, side);
    return (side == far ? -0.25 : 0.25) * problem.geometry.volumes(neighbour) *
           box.weight(neighbour, axis, 1 - side) *
           problem.terms.tensors.entry(neighbour, axis, j, D) * box.weight(neighbour, j, far);
  }

  /// The row's coefficient of the difference across its own face (axis, side).
  KOKKOS_FORCEINLINE_FUNCTION double across(const DiscreteProblem& problem, int axis,
                                            int side) const {
    double skew = 0;
    for (int j = 0; j < D && has_corners; ++j) {
      skew += j == axis ? 0
                        : (box.weight(cell, j, 1) - box.weight(cell, j, 0)) *
                              problem.terms.tensors.entry(cell, axis, j, D);
    }
    return (side == 0 ? 0.25 : -0.25) * problem.geometry.volumes(cell) * skew *
               box.weight(cell, axis, side) -
           box.conductance(problem, cell, position, axis, side, D);
  }
};

template <int D> struct ColumnWriter {
  const BoxRow<D>& row;
  Index* next;

  KOKKOS_FORCEINLINE_FUNCTION void centre() { *next++ = row.cell; }
  KOKKOS_FORCEINLINE_FUNCTION void face(int axis, int side) {
    *next++ = row.cell + row.box.step(axis, side);
  }
  KOKKOS_FORCEINLINE_FUNCTION void corner(int axis, int side, int j, int far) {
    *next++ = row.cell + row.box.step(axis, side) + row.box.step(j, far);
  }
};

/// Faces and the centre are written last, once the corners have been subtracted from them.
template <int D> struct ValueWriter {
  const BoxRow<D>& row;
  const DiscreteProblem& problem;
  double* values;
  int next = 0;
  int centre_place = 0;
  int face_places[D][2]{};
  double passed_on[D][2]{};

  KOKKOS_FORCEINLINE_FUNCTION void centre() { centre_place = next++; }
  KOKKOS_FORCEINLINE_FUNCTION void face(int axis, int side) { face_places[axis][side] = next++; }
  KOKKOS_FORCEINLINE_FUNCTION void corner(int axis, int side, int j, int far) {
    const double one_way = row.via(problem, axis, side, j, far);
    const double other_way = row.via(problem, j, far, axis, side);
    passed_on[axis][side] += one_way;
    passed_on[j][far] += other_way;
    values[next++] = one_way + other_way;
  }

  KOKKOS_FORCEINLINE_FUNCTION void finish() {
    double diagonal = problem.terms.diagonal(row.cell);
    for (int j = 0; j < D && row.has_corners; ++j) {
      for (int far = 0; far < 2; ++far) {
        for (int axis = 0; axis < D && !row.has(j, far); ++axis) {
          for (int side = 0; side < 2; ++side) {
            if (axis != j && row.has(axis, side)) {
              passed_on[axis][side] += row.via(problem, axis, side, j, far);
            }
          }
        }
      }
    }
    for (int axis = 0; axis < D; ++axis) {
      for (int side = 0; side < 2; ++side) {
        const double coefficient = row.across(problem, axis, side);
        diagonal -= coefficient;
        if (row.has(axis, side)) {
          values[face_places[axis][side]] = coefficient - passed_on[axis][side];
        }
      }
    }
    values[centre_place] = diagonal;
  }
};

template <int D>
void write_box_columns_in(const ExecutionSpace& space, const BoxScheme& box, TensorShape shape,
                          const Array<const Index>& offsets, const Array<Index>& columns) {
  for_each(
      space, "anisoflux::assembly::box_columns", box.indexing.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        if (box.roles(cell) != BoxRole::general_row) {
          const BoxRow<D> row(box, cell, shape);
          ColumnWriter<D> writer{row, columns.data() + offsets(cell)};
          row.visit(writer);
        }
      });
}

template <int D>
void assemble_box_rows_in(const ExecutionSpace& space, const BoxScheme& box,
                          const DiscreteProblem& problem, const SparseMatrix& matrix) {
  for_each(
      space, "anisoflux::assembly::box_rows", box.indexing.cell_count, KOKKOS_LAMBDA(Index cell) {
        if (box.roles(cell) != BoxRole::general_row) {
          const BoxRow<D> row(box, cell, problem.terms.tensors.shape);
          ValueWriter<D> writer{row, problem, matrix.values.data() + matrix.offsets(cell)};
          row.visit(writer);
          writer.finish();
        }
      });
}

template <int D>
KOKKOS_FUNCTION double boundary_term(const BoxRow<D>& row, const DiscreteProblem& problem, int j,
                                     int far) {
  const BoundaryData& boundary = problem.terms.boundary;
  const BoxIndexing& indexing = row.box.indexing;
  double term = row.across(problem, j, far) *
                boundary.value(indexing.face(row.cell, j, far, row.position[j]));
  for (int axis = 0; axis < D && row.has_corners; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (axis != j && row.has(axis, side)) {
        const Index neighbour = row.cell + row.box.step(axis, side);
        term += row.via(problem, axis, side, j, far) *
                boundary.value(indexing.face(neighbour, j, far, row.position[j]));
      }
    }
  }
  return term;
}

template <int D>
void assemble_box_rhs_in(const ExecutionSpace& space, const BoxScheme& box,
                         const DiscreteProblem& problem, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::assembly::box_rhs", box.indexing.cell_count, KOKKOS_LAMBDA(Index cell) {
        if (box.roles(cell) == BoxRole::general_row) {
          return;
        }
        const BoxRow<D> row(box, cell, problem.terms.tensors.shape);
        double total = problem.terms.load(cell);
        for (int j = 0; j < D; ++j) {
          for (int far = 0; far < 2; ++far) {
            total -= row.has(j, far) ? 0 : boundary_term(row, problem, j, far);
          }
        }
        rhs(cell) = total;
      });
}

} // namespace

void count_box_columns(const ExecutionSpace& space, const BoxScheme& box, TensorShape shape,
                       const Array<Index>& counts) {
  for_each(
      space, "anisoflux::assembly::count_box_columns", box.indexing.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        if (box.roles(cell) == BoxRole::general_row) {
          return;
        }
        Index position[max_dimension];
        box.locate(cell, position, box.indexing.dimension);
        int faces = 0;
        int corners = 0;
        for (int axis = 0; axis < box.indexing.dimension; ++axis) {
          const int along = (box.has_neighbour(position, axis, 0) ? 1 : 0) +
                            (box.has_neighbour(position, axis, 1) ? 1 : 0);
          corners += along * faces;
          faces += along;
        }
        counts(cell) = 1 + faces + (shape == TensorShape::full ? corners : 0);
      });
}

void write_box_columns(const ExecutionSpace& space, const BoxScheme& box, TensorShape shape,
                       const Array<const Index>& offsets, const Array<Index>& columns) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    write_box_columns_in<decltype(dim)::value>(space, box, shape, offsets, columns);
  });
}

void assemble_box_rows(const ExecutionSpace& space, const BoxScheme& box,
                       const DiscreteProblem& problem, const SparseMatrix& matrix) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    assemble_box_rows_in<decltype(dim)::value>(space, box, problem, matrix);
  });
}

void assemble_box_rhs(const ExecutionSpace& space, const BoxScheme& box,
                      const DiscreteProblem& problem, const Array<double>& rhs) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    assemble_box_rhs_in<decltype(dim)::value>(space, box, problem, rhs);
  });
}

} // namespace anisoflux::detail
