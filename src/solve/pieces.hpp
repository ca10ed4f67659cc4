#pragma once

// The connected pieces of a mesh, and sums over them.

#include "mesh/lists.hpp"
#include "solve/decomposition.hpp"

namespace anisoflux::detail {

/// The connected pieces of a mesh, for kernels to capture.
struct Pieces {
  /// Negative for cells left out.
  Array<const Index> of_cell;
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

template <class Term> struct PieceSum {
  using Team = Kokkos::TeamPolicy<ExecutionSpace>::member_type;

  DeviceLists cells;
  Ownership owns;
  Term term;
  Array<double> sums;

  KOKKOS_FUNCTION void operator()(const Team& team) const {
    const Index piece = team.league_rank();
    double total = 0;
    Kokkos::parallel_reduce(
        Kokkos::TeamThreadRange(team, cells.offsets(piece), cells.offsets(piece + 1)),
        [&](Index k, double& partial) {
          partial += owns(cells.items(k)) ? term(cells.items(k)) : 0;
        },
        total);
    Kokkos::single(Kokkos::PerTeam(team), [&] { sums(piece) = total; });
  }
};

template <class Term>
void sum_by_piece(const ExecutionSpace& space, Decomposition& ranks, const Pieces& pieces,
                  const Array<double>& sums, const Term& term) {
  Kokkos::parallel_for("anisoflux::solve::sum_by_piece",
                       Kokkos::TeamPolicy<ExecutionSpace>(space, pieces.count(), Kokkos::AUTO),
                       PieceSum<Term>{pieces.cells, ranks.ownership(), term, sums});
  ranks.sum_over_pieces(sums);
}

/// What a cell adds to one of the sums that decide a piece's fate.
struct Tally {
  enum Kind { anchors, net_supply, gross_supply, flow, periodic_rise };

  Kind kind;
  Geometry geometry;
  Terms terms;

  KOKKOS_FUNCTION double operator()(Index cell) const {
    double tallies[] = {terms.diagonal(cell) != 0 ? 1.0 : 0.0, terms.load(cell),
                        math::fabs(terms.load(cell)), 0, 0};
    for (int a = 0; a < geometry.faces_of(cell) && terms.has_flow(); ++a) {
      tallies[flow] += math::fabs(terms.flow(geometry.half_face(cell, a).face));
    }
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      if (!half.on_boundary()) {
        tallies[periodic_rise] +=
            terms.tensors.is_zero(half.neighbour) ? 0 : math::fabs(terms.jump(geometry, half.face));
      } else {
        const FaceKind face = terms.boundary.kind(half);
        const double given = geometry.areas(half.face) * terms.boundary.value(half.face);
        // A flow along the boundary crosses it by rounding.
        const bool drains = face == FaceKind::outflow && terms.has_flow() &&
                            terms.flow(half.face) > 1e-10 * tallies[flow];
        const bool holds =
            has_value(face) &&
            (terms.tensors.conducts(cell, geometry.normals, half.face, geometry.dimension) ||
             (terms.has_flow() && terms.flow(half.face) != 0));
        tallies[anchors] += holds || drains ? 1 : 0;
        tallies[net_supply] -= given;
        tallies[gross_supply] += math::fabs(given);
      }
    }
    return tallies[kind];
  }
};

/// Faces join two cells if both conduct across them, and have a trace of at least `least`. The
/// ranks can hold only the pieces that were found last.
Pieces pieces_of(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh,
                 const Tensors& tensors, double least = 0);

/// Over all ranks: each piece counts where its pin is owned.
double count_whole_pieces(const ExecutionSpace& space, Decomposition& ranks, const Pieces& pieces);

/// Lists the cells of each piece, as sums need, and finds its volume.
void measure_pieces(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh,
                    Pieces& pieces);

/// The pieces of the cells with a trace of at least `least` that would float without the other
/// cells.
double count_floating_conductors(const ExecutionSpace& space, Decomposition& ranks,
                                 const Mesh& mesh, const Terms& terms, double least);

} // namespace anisoflux::detail
