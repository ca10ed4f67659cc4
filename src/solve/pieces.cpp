#include "solve/pieces.hpp"

#include "mesh/connected_pieces.hpp"
#include "problem/read_interior.hpp"
#include "support/select_where.hpp"

namespace anisoflux::detail {
namespace {

/// For the interior faces that are not sealed.
Array<double> contact_factors(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms) {
  const Geometry geometry(mesh, Points::centroids);
  const char* const label = "anisoflux::solve::contact_factors";
  auto factors = allocate<double>(space, label, geometry.face_count);
  for_each(
      space, label, geometry.face_count, KOKKOS_LAMBDA(Index face) {
        const bool is_open =
            !geometry.first_half(face).on_boundary() && !terms.contacts.seals(face);
        factors(face) = is_open ? contact_factor(geometry, terms, face) : 0;
      });
  return factors;
}

} // namespace

Pieces pieces_of(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh,
                 const Terms& terms, double least) {
  const Tensors tensors = terms.tensors;
  const LeanGeometry geometry(mesh);
  const bool weighs_contacts = least != 0 && terms.contacts.any();
  const auto factors = weighs_contacts ? contact_factors(space, mesh, terms) : Array<double>();
  const auto joins = KOKKOS_LAMBDA(Index first, const HalfFace& half) {
    const int dim = geometry.dimension;
    const double factor = weighs_contacts ? factors(half.face) : 1;
    const auto takes_part = [&](Index cell) {
      return tensors.conducts(cell, geometry.normals(), half.face, dim) &&
             (least == 0 || tensors.trace(cell, dim) * factor >= least);
    };
    return !terms.contacts.seals(half.face) && takes_part(first) && takes_part(half.neighbour);
  };
  const Array<Index> of_cell = pieces_joined_by(space, geometry, joins);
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

void measure_pieces(const ExecutionSpace& space, Decomposition& ranks, const BodyVolumes& volumes,
                    Pieces& pieces) {
  if (pieces.count() != 1) {
    pieces.cells =
        group_by_key(space, "anisoflux::solve::piece_cells", pieces.of_cell, pieces.count());
  }
  sum_by_piece(space, ranks, pieces, pieces.volumes, volumes);
}

double count_floating_conductors(const ExecutionSpace& space, Decomposition& ranks,
                                 const Mesh& mesh, const Terms& terms, double least) {
  Pieces pieces = pieces_of(space, ranks, mesh, terms, least);
  measure_pieces(space, ranks, {LeanGeometry(mesh), terms.cell_girths}, pieces);
  sum_by_piece(space, ranks, pieces, pieces.anchors,
               Tally{Tally::anchors, LeanGeometry(mesh), terms});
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
