#include "schemes/egh_normal/box_rows.hpp"

#include "schemes/egh_normal/box_walk.hpp"
#include "support/unroll.hpp"

namespace anisoflux::detail {
namespace {

/// One cell's row. A face is numbered 2 axis + side. A corner is the cell beyond a face of one axis
/// and then a face of a lower axis.
template <int D> struct BoxRow {
  const BoxScheme& box;
  Index cell;
  bool has_corners;
  Index position[D]{};

  KOKKOS_FORCEINLINE_FUNCTION BoxRow(const BoxScheme& scheme, Index row, TensorShape shape)
      : box(scheme), cell(row), has_corners(shape == TensorShape::full) {
    box.locate(cell, position, D);
  }

  KOKKOS_FORCEINLINE_FUNCTION BoxRow(const BoxScheme& scheme, Index row, TensorShape shape,
                                     const Index* place)
      : box(scheme), cell(row), has_corners(shape == TensorShape::full) {
    for (int axis = 0; axis < D; ++axis) {
      position[axis] = place[axis];
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION bool has(int face) const {
    return box.has_neighbour(position, face / 2, face % 2);
  }
  KOKKOS_FORCEINLINE_FUNCTION Index step(int face) const { return box.step(face / 2, face % 2); }

  /// Writes the entries of a stencil that the row has, by ascending column.
  template <class Stencil, class T>
  KOKKOS_FORCEINLINE_FUNCTION void write(const Stencil& stencil, T* next) const {
    ANISOFLUX_UNROLL
    for (int k = 0; k < 2 * D; ++k) {
      if (k == D) {
        *next++ = stencil.centre();
      }
      const int face = ascending(k);
      if (!has(face)) {
        continue;
      }
      ANISOFLUX_UNROLL
      for (int l = 0; l < 2 * D; ++l) {
        if (l == D) {
          *next++ = stencil.face(face);
        }
        if (ascending(l) / 2 < face / 2 && has_corners && has(ascending(l))) {
          *next++ = stencil.corner(face, ascending(l));
        }
      }
    }
  }

  /// The faces in the order of the cells beyond them.
  KOKKOS_FUNCTION static constexpr int ascending(int k) {
    return k < D ? 2 * (D - 1 - k) : 2 * (k - D) + 1;
  }

  /// The row's coefficient of the difference across face `far` of the neighbour beyond `face`.
  template <class Number = double>
  KOKKOS_FORCEINLINE_FUNCTION Number via(const DiscreteProblem& problem, int face, int far) const {
    const Index neighbour = cell + step(face);
    const Number shared = 0.25 * load<Number>(problem.geometry.volumes(neighbour)) *
                          box.weight<Number>(neighbour, face / 2, 1 - face % 2) *
                          entry<Number>(problem, neighbour, face / 2, far / 2);
    return (face % 2 == far % 2 ? -shared : shared) *
           box.weight<Number>(neighbour, far / 2, far % 2);
  }

  /// The row's coefficient of the difference across its own face.
  template <class Number = double>
  KOKKOS_FORCEINLINE_FUNCTION Number across(const DiscreteProblem& problem, int face) const {
    const int axis = face / 2;
    Number skew{};
    ANISOFLUX_UNROLL
    for (int j = 0; j < D; ++j) {
      if (j != axis && has_corners) {
        skew += (box.weight<Number>(cell, j, 1) - box.weight<Number>(cell, j, 0)) *
                entry<Number>(problem, cell, axis, j);
      }
    }
    skew *= 0.25 * load<Number>(problem.geometry.volumes(cell));
    return (face % 2 == 0 ? skew : -skew) * box.weight<Number>(cell, axis, face % 2) -
           box.conductance<Number>(problem, cell, position, axis, face % 2, D);
  }

  template <class Number>
  KOKKOS_FORCEINLINE_FUNCTION static Number entry(const DiscreteProblem& problem, Index of, int i,
                                                  int j) {
    const Tensors& tensors = problem.terms.tensors;
    return load<Number>(tensors.entry(of, i, j, D), tensors.step != 0);
  }
};

template <int D> struct StencilColumns {
  const BoxRow<D>& row;

  KOKKOS_FORCEINLINE_FUNCTION Index centre() const { return row.cell; }
  KOKKOS_FORCEINLINE_FUNCTION Index face(int a) const { return row.cell + row.step(a); }
  KOKKOS_FORCEINLINE_FUNCTION Index corner(int a, int b) const { return face(a) + row.step(b); }
};

/// The rows of as many cells as Number has lanes. They are read one `lane` at a time.
template <int D, class Number> class StencilValues {
public:
  int lane = 0;

  KOKKOS_FORCEINLINE_FUNCTION StencilValues(const BoxRow<D>& row, const DiscreteProblem& problem)
      : centre_(load<Number>(problem.terms.diagonal(row.cell))) {
    ANISOFLUX_UNROLL
    for (int a = 0; a < 2 * D; ++a) {
      faces_[a] = row.template across<Number>(problem, a);
      centre_ -= faces_[a];
    }
    ANISOFLUX_UNROLL
    for (int a = 0; a < 2 * D; ++a) {
      if (!row.has_corners || !row.has(a)) {
        continue;
      }
      ANISOFLUX_UNROLL
      for (int b = 0; b < 2 * D; ++b) {
        if (b / 2 != a / 2) {
          const auto coefficient = row.template via<Number>(problem, a, b);
          faces_[a] -= coefficient;
          corners_[place(max(a, b), min(a, b))] += coefficient;
        }
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION double centre() const { return in_lane(centre_, lane); }
  KOKKOS_FORCEINLINE_FUNCTION double face(int a) const { return in_lane(faces_[a], lane); }
  KOKKOS_FORCEINLINE_FUNCTION double corner(int a, int b) const {
    return in_lane(corners_[place(a, b)], lane);
  }

private:
  /// Face a is on a higher axis than face b.
  KOKKOS_FUNCTION static constexpr int place(int a, int b) {
    return 2 * (a / 2) * (a / 2 - 1 + a % 2) + b;
  }

  Number centre_;
  Number faces_[2 * D]{};
  Number corners_[2 * D * (D - 1) + 1]{};
};

template <int D> struct AssembleBoxRow {
  BoxScheme box;
  DiscreteProblem problem;
  SparseMatrix matrix;

  template <class Number>
  KOKKOS_FORCEINLINE_FUNCTION void visit(Index cell, const Index* position) const {
    const BoxRow<D> row(box, cell, problem.terms.tensors.shape, position);
    StencilValues<D, Number> stencil(row, problem);
    for (int lane = 0; lane < lanes_of<Number>; ++lane) {
      if (box.roles(cell + lane) != BoxRole::general_row) {
        stencil.lane = lane;
        row.write(stencil, matrix.values.data() + matrix.offsets(cell + lane));
      }
    }
  }
};

template <int D>
void write_box_columns_in(const ExecutionSpace& space, const BoxScheme& box, TensorShape shape,
                          const Array<const Index>& offsets, const Array<Index>& columns) {
  for_each(
      space, "anisoflux::schemes::box_columns", box.indexing.cell_count, KOKKOS_LAMBDA(Index cell) {
        if (box.roles(cell) != BoxRole::general_row) {
          const BoxRow<D> row(box, cell, shape);
          row.write(StencilColumns<D>{row}, columns.data() + offsets(cell));
        }
      });
}

/// What the data on side `far` of the box add to a row that touches it.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION double boundary_term(const BoxRow<D>& row,
                                                 const DiscreteProblem& problem, int far) {
  const BoxIndexing& indexing = row.box.indexing;
  const int axis = far / 2;
  const Index own = indexing.face(row.cell, axis, far % 2, row.position[axis]);
  if (row.box.has_given_flux(problem.terms.boundary, own)) {
    return problem.geometry.areas(own) * problem.terms.boundary.value(own);
  }
  double term = row.across(problem, far) * problem.terms.boundary.value(own);
  ANISOFLUX_UNROLL
  for (int face = 0; face < 2 * D; ++face) {
    if (face / 2 != axis && row.has_corners && row.has(face)) {
      // Upper faces are numbered with their cells, and lower ones as if this axis were not there.
      const Index stride = row.step(face);
      const Index beside = far % 2 == 1      ? stride * D
                           : face / 2 < axis ? stride
                                             : stride / indexing.extents[axis];
      term += row.via(problem, face, far) * problem.terms.boundary.value(own + beside);
    }
  }
  return term;
}

template <int D>
void assemble_box_rhs_in(const ExecutionSpace& space, const BoxScheme& box,
                         const DiscreteProblem& problem, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::schemes::box_rhs", box.indexing.cell_count, KOKKOS_LAMBDA(Index cell) {
        if (box.roles(cell) == BoxRole::general_row) {
          return;
        }
        const BoxRow<D> row(box, cell, problem.terms.tensors.shape);
        double total = problem.terms.load(cell);
        ANISOFLUX_UNROLL
        for (int face = 0; face < 2 * D; ++face) {
          total -= row.has(face) ? 0 : boundary_term(row, problem, face);
        }
        rhs(cell) = total;
      });
}

} // namespace

void count_box_columns(const ExecutionSpace& space, const BoxScheme& box, TensorShape shape,
                       const Array<Index>& counts) {
  for_each(
      space, "anisoflux::schemes::count_box_columns", box.indexing.cell_count,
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
    constexpr int d = decltype(dim)::value;
    walk_box<d>(space, "anisoflux::schemes::box_rows", AssembleBoxRow<d>{box, problem, matrix});
  });
}

void assemble_box_rhs(const ExecutionSpace& space, const BoxScheme& box,
                      const DiscreteProblem& problem, const Array<double>& rhs) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    assemble_box_rhs_in<decltype(dim)::value>(space, box, problem, rhs);
  });
}

} // namespace anisoflux::detail
