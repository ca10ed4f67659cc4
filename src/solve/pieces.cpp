#include "solve/pieces.hpp"

#include "support/select_where.hpp"

namespace anisoflux::detail {

Pieces pieces_of(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh,
                 const Tensors& tensors, double least) {
  const Geometry geometry(mesh);
  const auto joins = allocate<Index>(space, "anisoflux::solve::open_faces", geometry.face_count);
  for_each(
      space, "anisoflux::solve::open_faces", geometry.face_count, KOKKOS_LAMBDA(Index face) {
        const HalfFace half = geometry.first_half(face);
        const int dim = geometry.dimension;
        const auto takes_part = [&](Index cell) {
          return tensors.conducts(cell, geometry.normals, face, dim) &&
                 (least == 0 || tensors.trace(cell, dim) >= least);
        };
        joins(face) =
            !half.on_boundary() && takes_part(geometry.cell_of(half)) && takes_part(half.neighbour)
                ? 1
                : 0;
      });
  const Array<Index> of_cell = connected_pieces(space, mesh, joins);
  Array<const Index> piece_of_leader;
  const auto pins = select_where(
      space, "anisoflux::solve::pins", geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) { return of_cell(cell) == cell && !tensors.is_zero(cell); },
      &piece_of_leader);
  for_each(
      space, "anisoflux::solve::number_pieces", geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        of_cell(cell) = tensors.is_zero(cell) ? -1 : piece_of_leader(of_cell(cell));
      });
  ranks.link_pieces(of_cell, pins);
  const auto per_piece = [&] {
    return allocate<double>(space, "anisoflux::solve::piece_sums", pins.extent(0));
  };
  return {of_cell, {}, pins, per_piece(), per_piece(), per_piece(), per_piece()};
}

double count_whole_pieces(const ExecutionSpace& space, Decomposition& ranks, const Pieces& pieces) {
  const Ownership owns = ranks.ownership();
  const auto pins = pieces.pins;
  const double own = sum(
      space, "anisoflux::solve::count_pieces", pieces.count(), KOKKOS_LAMBDA(Index piece) {
        return pins(piece) != no_cell && owns(pins(piece)) ? 1.0 : 0.0;
      });
  return ranks.fold(Ranks::Fold::sum, own);
}

void measure_pieces(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh,
                    Pieces& pieces) {
  pieces.cells =
      group_by_key(space, "anisoflux::solve::piece_cells", pieces.of_cell, pieces.count());
  sum_by_piece(space, ranks, pieces, pieces.volumes, mesh.arrays().cell_measures);
}

double count_floating_conductors(const ExecutionSpace& space, Decomposition& ranks,
                                 const Mesh& mesh, const Terms& terms, double least) {
  Pieces pieces = pieces_of(space, ranks, mesh, terms.tensors, least);
  measure_pieces(space, ranks, mesh, pieces);
  sum_by_piece(space, ranks, pieces, pieces.anchors, Tally{Tally::anchors, Geometry(mesh), terms});
  const Ownership owns = ranks.ownership();
  const int dim = mesh.dimension();
  const double own = sum(
      space, "anisoflux::solve::count_conductors", pieces.count(), KOKKOS_LAMBDA(Index piece) {
        const Index pin = pieces.pins(piece);
        return pin != no_cell && owns(pin) && pieces.anchors(piece) == 0 &&
                       terms.tensors.trace(pin, dim) >= least
                   ? 1.0
                   : 0.0;
      });
  return ranks.fold(Ranks::Fold::sum, own);
}

} // namespace anisoflux::detail
