#pragma once

#include "problem/terms.hpp"
#include "schemes/forms.hpp"

#include <anisoflux/options.hpp>

namespace anisoflux::detail {

/// The convective flux out of a cell through a face is `own` u + `beyond` (the value beyond it).
struct Carried {
  double own;
  double beyond;
};

/// All that the kernels of a scheme read. The unknowns `x` that they take are the cell values, or
/// for `hybrid` the values on the interior faces; an empty `x` stands for zero.
struct DiscreteProblem {
  /// With the scheme resolved, and `exact_boundary_flux` set only where it has an effect.
  SchemeOptions options;
  Geometry geometry;
  Terms terms{};
  Forms forms{};
  /// For `egh`, a row for each of `terms.tensors`.
  Array<double> least_eigenvalues{};
  /// With convection, for each face: what its first cell's value carries out of that cell, then
  /// the same for the value beyond. On an interior face of `hybrid`, the second column is instead
  /// what the second cell's value carries out of the second cell.
  Table<double> convection{};
  /// With convection, for each boundary face: what its difference δ carries out besides. It is not
  /// zero only where δ comes out of the form.
  Array<double> drifts{};

  /// For `hybrid`: the interior faces, each one's place among them, and each cell's coefficient
  /// of its own value in its balance.
  Array<const Index> unknown_faces{};
  Array<const Index> unknown_of_face{};
  Array<double> pivots{};

  KOKKOS_FUNCTION bool is_hybrid() const { return options.name == Scheme::hybrid; }
  KOKKOS_FORCEINLINE_FUNCTION Form form(Index cell) const { return forms.of(geometry, cell); }
  KOKKOS_FUNCTION FaceKind kind(const HalfFace& half) const { return terms.boundary.kind(half); }

  /// The unknown beyond an interior face.
  KOKKOS_FUNCTION Index unknown(const HalfFace& half) const {
    return is_hybrid() ? unknown_of_face(half.face) : half.neighbour;
  }

  /// The value of u beyond a face, or the flux density where that is given.
  KOKKOS_FUNCTION double beyond(const HalfFace& half, const Array<const double>& x) const {
    if (half.on_boundary()) {
      return terms.boundary.value(half.face);
    }
    const double value = x.extent(0) == 0 ? 0 : x(unknown(half));
    // The unknown of a periodic face belongs with the face's first cell.
    return is_hybrid() && half.side == 0 ? value
                                         : value + half.sign() * terms.jump(geometry, half.face);
  }

  /// What a face feeds into its cell's form.
  KOKKOS_FUNCTION double input(const HalfFace& half, double cell_value,
                               const Array<const double>& x) const {
    return has_value(kind(half)) ? beyond(half, x) - cell_value
                                 : -geometry.areas(half.face) * beyond(half, x);
  }

  /// `first` and `second` are the face's row of `convection`.
  KOKKOS_FUNCTION Carried carried(const HalfFace& half, double first, double second) const {
    if (is_hybrid() && !half.on_boundary()) {
      const double own = half.side == 0 ? first : second;
      return {own, half.sign() * terms.flow(half.face) - own};
    }
    return half.side == 0 ? Carried{first, second} : Carried{-second, -first};
  }

  KOKKOS_FUNCTION Carried carried(const HalfFace& half) const {
    return terms.has_flow() ? carried(half, convection(half.face, 0), convection(half.face, 1))
                            : Carried{0, 0};
  }

  KOKKOS_FUNCTION double convective_outflow(const HalfFace& half, double cell_value,
                                            const Array<const double>& x) const {
    if (!terms.has_flow()) {
      return 0;
    }
    const Carried parts = carried(half);
    return parts.own * cell_value + parts.beyond * beyond(half, x);
  }

  KOKKOS_FUNCTION double drift(const HalfFace& half) const {
    return terms.has_flow() && half.on_boundary() ? drifts(terms.boundary.slots(half.face)) : 0;
  }

  /// Of a Robin face.
  KOKKOS_FUNCTION double film_conductance(const HalfFace& half) const {
    return geometry.areas(half.face) * terms.boundary.coefficient(half.face);
  }

  /// What the drifts of a cell's faces carry out for each unit of input at its face b.
  KOKKOS_FUNCTION double drift_by_input(Index cell, int b) const {
    double total = 0;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      if (drift(half) != 0) {
        const double output = forms.dense || a == b ? form(cell)(a, b) : 0;
        total += drift(half) * (kind(half) == FaceKind::robin
                                    ? (a == b ? 1 : 0) - output / film_conductance(half)
                                    : output);
      }
    }
    return total;
  }

  /// A column of the form of the cell that sees `half`, at that face.
  KOKKOS_FUNCTION double& at(const HalfFace& half, Form::Column column) const {
    const Index cell = geometry.cell_of(half);
    return form(cell).at(geometry.local_number(cell, half.face), column);
  }

  /// After apply_forms.
  KOKKOS_FUNCTION double drifted(const HalfFace& half) const {
    return drift(half) == 0 ? 0 : drift(half) * at(half, Form::difference);
  }
};

} // namespace anisoflux::detail
