#pragma once

// The connected pieces of a mesh, and sums over them.

#include "mesh/lean_geometry.hpp"
#include "mesh/lists.hpp"
#include "solve/decomposition.hpp"
#include "support/sum_lists.hpp"

namespace anisoflux::detail {

/// The connected pieces of a mesh, for kernels to capture.
struct Pieces {
  /// Negative for cells left out.
  Array<const Index> of_cell;
  /// Empty if there is only one piece.
  DeviceLists cells;
  /// The cell that fixes the level of u while the piece floats.
  Array<Index> pins;
  Array<double> volumes;
  /// Zero where a piece floats.
  Array<double> anchors;
  Array<double> sums;
  Array<double> magnitudes;

  KOKKOS_FUNCTION Index count() const { return pins.extent_int(0); }
  /// 2 if the piece is anchored, else 1 if its `sums` or `magnitudes` show data, else 0.
  KOKKOS_FUNCTION double standing(Index piece) const {
    return anchors(piece) != 0 ? 2 : sums(piece) + magnitudes(piece) != 0 ? 1 : 0;
  }
  KOKKOS_FUNCTION bool floats(Index cell) const {
    return of_cell(cell) >= 0 && anchors(of_cell(cell)) == 0;
  }
};

/// The volume of each cell, which in an axisymmetric problem is a ring.
struct BodyVolumes {
  LeanGeometry geometry;
  /// As in Terms.
  Array<const double> girths;

  KOKKOS_FUNCTION double operator()(Index cell) const {
    return geometry.volumes(cell) * (girths.extent(0) == 0 ? 1 : girths(cell));
  }
};

template <class Term>
void sum_by_piece(const ExecutionSpace& space, Decomposition& ranks, const Pieces& pieces,
                  const Array<double>& sums, const Term& term) {
  const char* const label = "anisoflux::solve::sum_by_piece";
  const Ownership owns = ranks.ownership();
  if (pieces.count() == 1) {
    const auto of_cell = pieces.of_cell;
    const auto own_term = KOKKOS_LAMBDA(Index cell) {
      return of_cell(cell) == 0 && owns(cell) ? term(cell) : 0.0;
    };
    fill(space, sums, sum(space, label, of_cell.extent_int(0), own_term));
  } else {
    const auto cells = pieces.cells.items;
    const auto own_term = KOKKOS_LAMBDA(Index k) { return owns(cells(k)) ? term(cells(k)) : 0.0; };
    sum_lists(space, label, pieces.cells.offsets, cells.extent_int(0), own_term, sums);
  }
  ranks.sum_over_pieces(sums);
}

/// What a cell adds to one of the sums that decide a piece's fate.
struct Tally {
  enum Kind { anchors, net_supply, gross_supply, flow, periodic_rise };

  Kind kind;
  LeanGeometry geometry;
  Terms terms;

  KOKKOS_FUNCTION double operator()(Index cell) const {
    double tallies[] = {terms.diagonal(cell) != 0 || terms.is_fixed(cell) ? 1.0 : 0.0,
                        terms.load(cell), math::fabs(terms.load(cell)), 0, 0};
    for (int a = 0; a < geometry.faces_of(cell) && terms.has_flow(); ++a) {
      tallies[flow] += math::fabs(terms.flow(geometry.half_face(cell, a).face));
    }
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      if (!half.on_boundary()) {
        tallies[periodic_rise] +=
            terms.tensors.is_zero(half.neighbour) || terms.contacts.seals(half.face)
                ? 0
                : math::fabs(terms.jump(geometry, half.face));
      } else {
        const FaceKind face = terms.boundary.kind(half);
        const double given = geometry.areas(half.face) * terms.boundary.value(half.face);
        // A flow along the boundary crosses it by rounding.
        const bool drains = face == FaceKind::outflow && terms.has_flow() &&
                            terms.flow(half.face) > 1e-10 * tallies[flow];
        const bool holds =
            has_value(face) &&
            (terms.tensors.conducts(cell, geometry.normals(), half.face, geometry.dimension) ||
             (terms.has_flow() && terms.flow(half.face) != 0));
        tallies[anchors] += holds || drains ? 1 : 0;
        tallies[net_supply] -= given;
        tallies[gross_supply] += math::fabs(given);
      }
    }
    return tallies[kind];
  }
};

/// Faces join two cells if both conduct across them, and the face is not sealed. If `least` is not
/// 0, their traces must reach it, even times the factor of a contact. The ranks can hold only the
/// pieces that were found last.
Pieces pieces_of(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh,
                 const Terms& terms, double least = 0);

/// Over all ranks: each piece counts where its pin is owned.
double count_whole_pieces(const ExecutionSpace& space, Decomposition& ranks, const Pieces& pieces);

/// Prepares for sums by piece, and finds the volume of each.
void measure_pieces(const ExecutionSpace& space, Decomposition& ranks, const BodyVolumes& volumes,
                    Pieces& pieces);

/// The pieces of the cells with a trace of at least `least` that would float without the other
/// cells.
double count_floating_conductors(const ExecutionSpace& space, Decomposition& ranks,
                                 const Mesh& mesh, const Terms& terms, double least);

} // namespace anisoflux::detail
