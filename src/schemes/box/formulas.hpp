#pragma once

// On a box, with alpha = 1, `egh-normal` has a closed form. With the outward slopes s = w δ on the
// two sides of a cell and g = (s₊ − s₋)/2 along each axis, a cell's energy is
//
//     volume (Σ Λ(i, i) (s₊² + s₋²)/2 + Σ Λ(i, j) g(i) g(j), j ≠ i).
//
// For a scalar this is also `egh`, but for the gradient that is reported. The flux density out of a
// side is −Λ(i, i) s ∓ t(i), where t(i) = Σ Λ(i, j) g(j) over j ≠ i is the *drive*.
//
// A flux or Robin face, or one to a cell that is left out, is *natural*: its condition sets its
// slope to ŝ ∓ θ t. If ĝ is the gradient of the slopes ŝ, the drive is then N ĝ, where N is the
// tensor without its diagonal and with one update for each axis that has a natural face.
//
// Nothing is stored: the weights w cost less to compute than to read.

#include "mesh/box_layout.hpp"
#include "problem/terms.hpp"
#include "support/packs.hpp"
#include "support/unroll.hpp"

namespace anisoflux::detail {

/// All that the kernels of the closed form read.
struct BoxProblem {
  BoxLayout box;
  Terms terms;
  /// As in DiscreteProblem, but with the rows in the order of `convection_row`.
  Table<const double> convection{};
  Array<const double> drifts{};
  /// A bit for each side, x− first, that has a natural face.
  unsigned natural_sides = 0;
  bool leaves_cells_out = false;
  /// The values of `terms.tensors`, with a uniform one repeated for a Pack; and where Λ(i, i)
  /// starts.
  Table<const double> tensors{};
  Kokkos::Array<const double*, max_dimension> conductions{};
  /// Laid out like the box's widths, with a column for each side: the width of the cell beyond,
  /// which is 0 on the boundary, and the weight between cells of one tensor.
  Table<const double> widths_beyond{};
  Table<const double> plain_weights{};

  KOKKOS_FUNCTION bool is_full() const { return terms.tensors.shape == TensorShape::full; }
  /// For a cell's upper face. Those of one axis are consecutive, and the faces on the lower sides
  /// follow under their own numbers.
  KOKKOS_FORCEINLINE_FUNCTION Index convection_row(Index cell, int axis) const {
    return axis * box.cell_count + cell;
  }
  /// Whether a row can reach two cells along an axis, through a cell with a natural face.
  KOKKOS_FUNCTION bool has_far_entries() const {
    return is_full() && (natural_sides != 0 || leaves_cells_out);
  }
};

/// The values of u that a kernel works on. An empty `x` stands for zero.
struct BoxState {
  Array<const double> x;
  /// Whether the boundary values and the mean gradient count, or stand for zero.
  bool has_data;
};

/// The size of an array by axis, in a kernel for D dimensions; 0 stands for any number.
template <int D> inline constexpr int axes_for = D == 0 ? max_dimension : D;

/// Keeps the weight between two cells that are left out from being 0/0.
inline constexpr double least_double = std::numeric_limits<double>::min();

/// One side of a cell.
template <class Number> struct BoxFace {
  FaceKind kind;
  /// `no_cell` unless the face is interior.
  Index neighbour;
  /// Its place among the boundary faces, or −1. Not set for a Pack.
  Index slot;
  Number weight;
  /// θ
  double yield;

  KOKKOS_FORCEINLINE_FUNCTION bool is_interior() const { return kind == FaceKind::interior; }
};

/// A cell or, as a Pack, consecutive ones of a line. Those have both their neighbours along it, and
/// no natural faces but for ones to cells left out, and those only under a tensor that is not full.
/// A face is numbered 2 axis + side.
/// `Inner` cells have no face on a side of the box, no flow, and values.
template <int D, class Number, bool Inner = false> struct BoxCell {
  static constexpr bool is_single = std::is_same_v<Number, double>;
  using Vector = Number[axes_for<D>];

  const BoxProblem& problem;
  Index cell;
  Index at[axes_for<D>];

  KOKKOS_FORCEINLINE_FUNCTION int dim() const { return D == 0 ? problem.box.dimension : D; }
  /// Calls `body(k)` for k below `Per` times the dimension, unrolled if that is known.
  template <int Per = 1, class Body>
  KOKKOS_FORCEINLINE_FUNCTION void repeat(const Body& body) const {
    if constexpr (D == 0) {
      for (int k = 0; k < Per * dim(); ++k) {
        body(k);
      }
    } else {
      ANISOFLUX_UNROLL
      for (int k = 0; k < Per * D; ++k) {
        body(k);
      }
    }
  }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr double sign(int a) { return 2 * (a % 2) - 1; }

  KOKKOS_FORCEINLINE_FUNCTION bool is_left_out() const {
    return is_single && problem.terms.tensors.is_zero(cell);
  }

  /// Whether a face lies on a side of the box, periodic or not.
  KOKKOS_FORCEINLINE_FUNCTION bool is_at_side(int a) const {
    return !Inner && (is_single || a >= 2) &&
           at[a / 2] == (a % 2 == 0 ? 0 : problem.box.extents[a / 2] - 1);
  }

  KOKKOS_FORCEINLINE_FUNCTION Index position_beyond(int a) const {
    const Index extent = problem.box.extents[a / 2];
    const Index next = at[a / 2] + 2 * (a % 2) - 1;
    return !is_at_side(a) ? next : a % 2 == 0 ? extent - 1 : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION BoxCell beyond(int a, Index neighbour) const {
    BoxCell other = *this;
    other.cell = neighbour;
    other.at[a / 2] = position_beyond(a);
    return other;
  }

  /// How many cells lie between these and the nearest side of the box.
  KOKKOS_FORCEINLINE_FUNCTION Index depth() const {
    Index least = problem.box.extents[0] - at[0] - lanes_of<Number>;
    for (int i = 0; i < dim(); ++i) {
      least = min(least, min(at[i], problem.box.extents[i] - 1 - at[i]));
    }
    return least;
  }

  KOKKOS_FORCEINLINE_FUNCTION Number width(int i, Index position) const {
    return load<Number>(problem.box.width(i, position), i == 0);
  }
  KOKKOS_FORCEINLINE_FUNCTION Number per_width(int i) const {
    return load<Number>(problem.box.inverse_width(i, at[i]), i == 0);
  }
  KOKKOS_FORCEINLINE_FUNCTION Number volume() const {
    double across = 1;
    for (int i = 1; i < dim(); ++i) {
      across *= problem.box.width(i, at[i]);
    }
    return across * width(0, at[0]);
  }

  /// Λ(i, i) and Λ(i, j) in the cells from `first` on.
  KOKKOS_FORCEINLINE_FUNCTION Number conduction(Index first, int i) const {
    return load<Number>(problem.conductions[i][first * problem.terms.tensors.step]);
  }
  KOKKOS_FORCEINLINE_FUNCTION Number cross(Index first, int i, int j) const {
    return load<Number>(problem.tensors(first * problem.terms.tensors.step, packed(i, j, dim())));
  }

  KOKKOS_FORCEINLINE_FUNCTION Number drive(Index first, int i,
                                           const Table<const double>& gradients) const {
    Number total{};
    if (problem.is_full()) {
      repeat([&](int j) ANISOFLUX_INLINE_BODY {
        if (j != i) {
          total += cross(first, i, j) * load<Number>(gradients(first, j));
        }
      });
    }
    return total;
  }

  KOKKOS_FORCEINLINE_FUNCTION BoxFace<Number> face(int a) const {
    const int i = a / 2;
    const Number own = conduction(cell, i);
    if (!is_at_side(a) || problem.box.periodic[i]) {
      const Index neighbour =
          cell + (position_beyond(a) - at[i]) * (i == 0 ? 1 : problem.box.strides[i]);
      if (problem.terms.tensors.step == 0) {
        return {FaceKind::interior, neighbour, -1,
                load<Number>(problem.plain_weights(problem.box.starts[i] + at[i], a % 2), i == 0),
                0};
      }
      const Number other = conduction(neighbour, i);
      if constexpr (is_single) {
        if (other == 0) {
          return {FaceKind::wall, no_cell, -1, 0, 1 / own};
        }
      }
      return {FaceKind::interior, neighbour, -1,
              2 * other /
                  (other * width(i, at[i]) + own * width(i, position_beyond(a)) + least_double),
              0};
    }
    if constexpr (is_single) {
      const BoundaryData& boundary = problem.terms.boundary;
      const Index slot = problem.box.slot(cell, i, a % 2);
      const FaceKind kind = boundary.kinds(slot);
      if (kind != FaceKind::dirichlet) {
        const double film = kind == FaceKind::robin ? boundary.coefficients(slot) : 0;
        const double yield = 1 / (own + film * width(i, at[i]) / 2);
        return {kind, no_cell, slot, film * yield, yield};
      }
      return {kind, no_cell, slot, 2 * per_width(i), 0};
    } else {
      return {FaceKind::dirichlet, no_cell, -1, 2 * per_width(i), 0};
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION bool has_flow() const { return !Inner && problem.terms.has_flow(); }
  KOKKOS_FORCEINLINE_FUNCTION static bool has_values(const BoxState& state) {
    return Inner || state.x.extent(0) != 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION Number value(const BoxState& state, Index first) const {
    return !has_values(state) ? Number{} : load<Number>(state.x(first));
  }

  /// The value of u beyond a face, or the flux density where that is given.
  KOKKOS_FORCEINLINE_FUNCTION Number value_beyond(const BoxState& state, int a,
                                                  const BoxFace<Number>& side) const {
    const int i = a / 2;
    if (side.is_interior()) {
      const bool wraps = state.has_data && is_at_side(a);
      const Number there = value(state, side.neighbour);
      return wraps ? there + sign(a) * problem.terms.mean_gradient[i] * problem.box.length(i)
                   : there;
    }
    if (!state.has_data || side.kind == FaceKind::wall) {
      return Number{};
    }
    return by_lanes<Number>([&](int lane) {
      return problem.terms.boundary.values(is_single ? side.slot
                                                     : problem.box.slot(cell + lane, i, a % 2));
    });
  }

  /// ŝ
  KOKKOS_FORCEINLINE_FUNCTION Number bare_slope(const BoxState& state, int a,
                                                const BoxFace<Number>& side) const {
    const Number outside = value_beyond(state, a, side);
    return has_value(side.kind) ? side.weight * (outside - value(state, cell))
                                : -side.yield * outside;
  }

  /// s
  KOKKOS_FORCEINLINE_FUNCTION Number slope(const BoxState& state, int a,
                                           const BoxFace<Number>& side,
                                           const Number& own_drive) const {
    return bare_slope(state, a, side) - sign(a) * side.yield * own_drive;
  }

  /// The diffusive flux density out of a face. On the boundary the other drive is 0.
  KOKKOS_FORCEINLINE_FUNCTION Number diffusion(const BoxState& state, int a,
                                               const BoxFace<Number>& side, const Number& own_drive,
                                               const Number& other_drive) const {
    if (!has_value(side.kind)) {
      return value_beyond(state, a, side);
    }
    Number density = -conduction(cell, a / 2) * bare_slope(state, a, side);
    if (problem.is_full()) {
      const Number own_share = side.weight * width(a / 2, at[a / 2]) / 2;
      density -= sign(a) * (other_drive + own_share * (own_drive - other_drive));
    }
    return density;
  }

  /// The convective flux out of a face is the first of these times u, and the second times the
  /// value beyond it.
  KOKKOS_FORCEINLINE_FUNCTION Number carried(int a, const BoxFace<Number>& side, int part) const {
    const bool is_turned = a % 2 == 0 && side.is_interior();
    const Index first = a % 2 == 0 && !is_turned
                            ? problem.box.face(cell, a / 2, 0, at[a / 2])
                            : problem.convection_row(is_turned ? side.neighbour : cell, a / 2);
    const auto entry = load<Number>(problem.convection(first, is_turned ? 1 - part : part));
    return is_turned ? -entry : entry;
  }

  /// What a natural face's flow carries out for each unit of its slope.
  KOKKOS_FORCEINLINE_FUNCTION Number drift(int a, const BoxFace<Number>& side) const {
    return side.slot < 0 ? Number{} : problem.drifts(side.slot) * width(a / 2, at[a / 2]) / 2;
  }

  /// The whole flux out of a face.
  KOKKOS_FORCEINLINE_FUNCTION Number outflow(const BoxState& state, int a,
                                             const BoxFace<Number>& side, const Number& area,
                                             const Number& own_drive,
                                             const Number& other_drive) const {
    Number flux = area * diffusion(state, a, side, own_drive, other_drive);
    if (has_flow()) {
      flux += carried(a, side, 0) * value(state, cell) +
              carried(a, side, 1) * value_beyond(state, a, side);
      if (side.yield != 0) {
        flux += drift(a, side) * slope(state, a, side, own_drive);
      }
    }
    return flux;
  }
};

using AnyBoxCell = BoxCell<0, double>;

KOKKOS_INLINE_FUNCTION AnyBoxCell box_cell(const BoxProblem& problem, Index cell) {
  AnyBoxCell k{problem, cell, {}};
  for (int i = 0; i < k.dim(); ++i) {
    k.at[i] = problem.box.position(cell, i);
  }
  return k;
}

/// A cell's faces, and its N.
template <int D, class Number, bool Inner> class BoxFaces {
public:
  using Cell = BoxCell<D, Number, Inner>;

  KOKKOS_FORCEINLINE_FUNCTION explicit BoxFaces(const BoxCell<D, Number, Inner>& of) : cell_(of) {
    of.template repeat<2>([&](int a) ANISOFLUX_INLINE_BODY {
      faces_[a] = of.face(a);
      is_natural_ = is_natural_ || faces_[a].yield != 0;
    });
    if constexpr (Cell::is_single) {
      if (is_natural()) {
        eliminate();
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION const BoxFace<Number>& operator[](int a) const { return faces_[a]; }
  /// Whether N differs from the tensor's cross terms.
  KOKKOS_FORCEINLINE_FUNCTION bool is_natural() const {
    return Cell::is_single && is_natural_ && cell_.problem.is_full();
  }
  /// By how much the drive lowers the gradient along an axis.
  KOKKOS_FORCEINLINE_FUNCTION double yield(int i) const {
    return (faces_[2 * i].yield + faces_[2 * i + 1].yield) / 2;
  }

  /// N(i, j), for a full tensor.
  KOKKOS_FORCEINLINE_FUNCTION Number operator()(int i, int j) const {
    if (is_natural()) {
      return updated_[packed(i, j, cell_.dim())] - Number{};
    }
    return i == j ? Number{} : cell_.cross(cell_.cell, i, j);
  }

private:
  KOKKOS_FUNCTION void eliminate() {
    const int dim = cell_.dim();
    for (int i = 0; i < dim; ++i) {
      for (int j = i; j < dim; ++j) {
        updated_[packed(i, j, dim)] = i == j ? 0 : cell_.cross(cell_.cell, i, j);
      }
    }
    for (int k = 0; k < dim; ++k) {
      if (yield(k) == 0) {
        continue;
      }
      double column[axes_for<D>];
      for (int i = 0; i < dim; ++i) {
        column[i] = updated_[packed(i, k, dim)];
      }
      const double factor = yield(k) / (1 + yield(k) * column[k]);
      for (int i = 0; i < dim; ++i) {
        for (int j = i; j < dim; ++j) {
          updated_[packed(i, j, dim)] -= factor * column[i] * column[j];
        }
      }
    }
  }

  const Cell& cell_;
  BoxFace<Number> faces_[2 * axes_for<D>];
  bool is_natural_ = false;
  double updated_[axes_for<D> * (axes_for<D> + 1) / 2];
};

} // namespace anisoflux::detail
