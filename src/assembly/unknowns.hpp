#pragma once

// The two places for unknowns. Kernels are compiled for each, and take the unknowns as `x`. An
// empty `x` stands for zero.

#include "assembly/discrete_problem.hpp"

namespace anisoflux::detail {

/// The convective flux out of a cell through a face is `own` u + `beyond` (the value beyond it).
struct Carried {
  double own;
  double beyond;
};

/// An unknown in each cell. A face's row of `convection` is the Carried of its first cell.
struct CellUnknowns : DiscreteProblem {
  static constexpr bool on_faces = false;

  /// The unknown beyond an interior face.
  KOKKOS_FUNCTION static Index unknown(const HalfFace& half) { return half.neighbour; }

  KOKKOS_FUNCTION Distances distances(const HalfFace& half) const {
    return geometry.distances(half, geometry.dimension);
  }

  KOKKOS_FUNCTION static Carried carried_by(const HalfFace& half, double first, double second) {
    return half.side == 0 ? Carried{first, second} : Carried{-second, -first};
  }
};

/// An unknown on each interior face; a cell's value follows from its balance. An interior face's
/// row of `convection` holds `own` for each of its two cells.
struct FaceUnknowns : DiscreteProblem {
  static constexpr bool on_faces = true;

  /// The interior faces, and each one's place among them.
  Array<const Index> unknown_faces{};
  Array<const Index> unknown_of_face{};
  /// Each cell's coefficient of its own value in its balance.
  Array<double> pivots{};

  KOKKOS_FUNCTION Index unknown(const HalfFace& half) const { return unknown_of_face(half.face); }

  KOKKOS_FUNCTION double distance(const HalfFace& half) const {
    return geometry.centroid_distance(half, geometry.thickness(geometry.cell_of(half)),
                                      geometry.dimension);
  }
  KOKKOS_FUNCTION Distances distances(const HalfFace& half) const {
    return {distance(half), half.on_boundary() ? 0 : distance(geometry.opposite(half))};
  }

  KOKKOS_FUNCTION Carried carried_by(const HalfFace& half, double first, double second) const {
    const double own = half.side == 0 ? first : second;
    return {own, half.on_boundary() ? second : half.sign() * terms.flow(half.face) - own};
  }
};

/// What a face sees of the unknowns.
template <class Unknowns> struct ProblemWith : Unknowns {
  /// The value of u beyond a face, or the flux density where that is given.
  KOKKOS_FUNCTION double beyond(const HalfFace& half, const Array<const double>& x) const {
    if (half.on_boundary()) {
      return this->terms.boundary.value(half.face);
    }
    const double value = x.extent(0) == 0 ? 0 : x(this->unknown(half));
    // The unknown of a periodic face belongs with the face's first cell.
    return Unknowns::on_faces && half.side == 0
               ? value
               : value + half.sign() * this->terms.jump(this->geometry, half.face);
  }

  /// As `beyond`, for an entry of `cell_faces` that belongs to an inner cell.
  KOKKOS_FORCEINLINE_FUNCTION double inner_beyond(Index entry, const Array<const double>& x) const {
    return x.extent(0) == 0 ? 0 : x(this->links.unknowns(entry));
  }

  /// What a face feeds into its cell's local matrix.
  KOKKOS_FUNCTION double input(const HalfFace& half, double cell_value,
                               const Array<const double>& x) const {
    return has_value(this->kind(half)) ? beyond(half, x) - cell_value
                                       : -this->geometry.areas(half.face) * beyond(half, x);
  }

  KOKKOS_FUNCTION Carried carried(const HalfFace& half) const {
    return this->terms.has_flow() ? this->carried_by(half, this->convection(half.face, 0),
                                                     this->convection(half.face, 1))
                                  : Carried{0, 0};
  }

  KOKKOS_FUNCTION double convective_outflow(const HalfFace& half, double cell_value,
                                            const Array<const double>& x) const {
    const Carried parts = carried(half);
    return this->terms.has_flow() ? parts.own * cell_value + parts.beyond * beyond(half, x) : 0;
  }
};

using CellProblem = ProblemWith<CellUnknowns>;
using FaceProblem = ProblemWith<FaceUnknowns>;

} // namespace anisoflux::detail
