#include "solve/null_space.hpp"

#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/select_where.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

/// Midpoint quadrature of compatible data misses by less on any mesh that resolves the data.
constexpr double imbalance_allowed = 0.01;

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
  enum Kind { anchors, net_supply, gross_supply, flow };

  Kind kind;
  Geometry geometry;
  Terms terms;

  KOKKOS_FUNCTION double operator()(Index cell) const {
    double tallies[] = {terms.diagonal(cell) != 0 ? 1.0 : 0.0, terms.load(cell),
                        math::fabs(terms.load(cell)), 0};
    for (int a = 0; a < geometry.faces_of(cell) && terms.has_flow(); ++a) {
      tallies[flow] += math::fabs(terms.flow(geometry.half_face(cell, a).face));
    }
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      if (half.on_boundary()) {
        const FaceKind face = terms.boundary.kind(half);
        const double given = geometry.areas(half.face) * terms.boundary.value(half.face);
        // A flow along the boundary crosses it by rounding.
        const bool drains = face == FaceKind::outflow && terms.has_flow() &&
                            terms.flow(half.face) > 1e-10 * tallies[flow];
        tallies[anchors] += has_value(face) || drains ? 1 : 0;
        tallies[net_supply] -= given;
        tallies[gross_supply] += math::fabs(given);
      }
    }
    return tallies[kind];
  }
};

Pieces pieces_of(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh,
                 const Tensors& tensors) {
  const Geometry geometry(mesh);
  const auto joins = allocate<Index>(space, "anisoflux::solve::open_faces", geometry.face_count);
  for_each(
      space, "anisoflux::solve::open_faces", geometry.face_count, KOKKOS_LAMBDA(Index face) {
        const HalfFace half = geometry.first_half(face);
        joins(face) = !half.on_boundary() && !tensors.is_zero(geometry.cell_of(half)) &&
                              !tensors.is_zero(half.neighbour)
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

/// Over all ranks: each piece counts where its pin is owned.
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

/// The first floating piece whose sum exceeds `share` of its magnitude, or −1.
Index first_unbalanced(const ExecutionSpace& space, const Pieces& pieces, double share) {
  return find_first(
      space, "anisoflux::solve::find_unbalanced_piece", pieces.count(), KOKKOS_LAMBDA(Index piece) {
        return pieces.anchors(piece) == 0 &&
               math::fabs(pieces.sums(piece)) > share * pieces.magnitudes(piece);
      });
}

std::string describe_piece(const ExecutionSpace& space, const Mesh& mesh, const Pieces& pieces,
                           Index piece, bool is_whole) {
  const Index cell =
      to_host(space, pieces.cells.items, to_host(space, pieces.cells.offsets, piece));
  return message(is_whole ? "the mesh" : "the piece of the mesh", " that holds ",
                 describe_cell(space, mesh, cell), " has no Dirichlet or Robin face");
}

/// Spreads minus each floating piece's sum over its cells, evenly by volume.
void subtract_sums(const ExecutionSpace& space, const Mesh& mesh, const Pieces& pieces,
                   const Array<double>& values, bool integrated) {
  const auto volumes = mesh.arrays().cell_measures;
  for_each(
      space, "anisoflux::solve::subtract_piece_means", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell) {
        if (pieces.floats(cell)) {
          const Index piece = pieces.of_cell(cell);
          values(cell) -=
              (integrated ? volumes(cell) : 1) * pieces.sums(piece) / pieces.volumes(piece);
        }
      });
}

/// A pin is about as strong as the cell's ties to its neighbours.
void set_pins(const ExecutionSpace& space, const Mesh& mesh, const Pieces& pieces,
              const Terms& terms, double strength) {
  const Geometry geometry(mesh);
  for_each(
      space, "anisoflux::solve::set_pins", pieces.count(), KOKKOS_LAMBDA(Index piece) {
        const Index cell = pieces.pins(piece);
        if (cell == no_cell || pieces.anchors(piece) != 0) {
          return;
        }
        double ties = 0;
        for (int a = 0; a < geometry.faces_of(cell) && strength != 0; ++a) {
          const Index face = geometry.half_face(cell, a).face;
          ties += geometry.areas(face) / geometry.volumes(cell) * geometry.areas(face) *
                  terms.tensors.along(cell, geometry.normals, face, geometry.dimension);
        }
        terms.diagonal(cell) = strength * ties;
      });
}

} // namespace

NullSpace::NullSpace(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh,
                     const Tensors& tensors, Flags flags)
    : space_(space), ranks_(&ranks), mesh_(std::move(mesh)),
      connected_(ranks.is_alone() && data_of(mesh_).box && (flags & flag::zero_tensor) == 0) {
  if (!connected_) {
    pieces_ = pieces_of(space, ranks, mesh_, tensors);
    connected_ = count_whole_pieces(space, ranks, pieces_) == 1;
  }
}

double NullSpace::pin(const Terms& terms, Flags flags) {
  any_floats_ = false;
  if (connected_ && (flags & flag::anchor) != 0) {
    return 0;
  }
  if (!pieces_.of_cell.is_allocated()) {
    pieces_ = pieces_of(space_, *ranks_, mesh_, terms.tensors);
  }
  if (!pieces_.cells.offsets.is_allocated()) {
    measure_pieces(space_, *ranks_, mesh_, pieces_);
  }
  const Pieces pieces = pieces_;
  const Geometry geometry(mesh_);
  const auto tally = [&](Tally::Kind kind, const Array<double>& sums) {
    sum_by_piece(space_, *ranks_, pieces, sums, Tally{kind, geometry, terms});
  };
  tally(Tally::anchors, pieces.anchors);
  if (!ranks_->any(find_first(
                       space_, "anisoflux::solve::find_floating_piece", pieces.count(),
                       KOKKOS_LAMBDA(Index piece) { return pieces.anchors(piece) == 0; }) >= 0)) {
    return 0;
  }

  tally(Tally::gross_supply, pieces.magnitudes);
  tally(Tally::flow, pieces.sums);
  ranks_->agree([&] {
    if (const Index piece = first_unbalanced(space_, pieces, 0); piece >= 0) {
      throw InputError(describe_piece(space_, mesh_, pieces, piece, connected_) +
                       ", outflow or reaction, so steady convection does not determine u there");
    }
  });
  tally(Tally::net_supply, pieces.sums);
  ranks_->agree([&] {
    if (const Index piece = first_unbalanced(space_, pieces, imbalance_allowed); piece >= 0) {
      const double net = to_host(space_, pieces.sums, piece);
      throw InputError(message(describe_piece(space_, mesh_, pieces, piece, connected_),
                               ", and its data is incompatible: sources minus outflow leave an "
                               "imbalance of ",
                               net, ", ",
                               100 * std::fabs(net) / to_host(space_, pieces.magnitudes, piece),
                               "% of their total"));
    }
  });
  const double worst = reduce<Kokkos::Max<double>>(
      space_, "anisoflux::solve::worst_imbalance", pieces.count(),
      KOKKOS_LAMBDA(Index piece, double& greatest) {
        const bool counts = pieces.anchors(piece) == 0 && pieces.magnitudes(piece) > 0;
        greatest =
            max(greatest, counts ? math::fabs(pieces.sums(piece)) / pieces.magnitudes(piece) : 0);
      });
  subtract_sums(space_, mesh_, pieces, terms.load, true);
  set_pins(space_, mesh_, pieces, terms, 1);
  any_floats_ = true;
  return ranks_->fold(Ranks::Fold::max, worst);
}

void NullSpace::release(const Terms& terms) {
  if (any_floats_) {
    set_pins(space_, mesh_, pieces_, terms, 0);
  }
  any_floats_ = false;
}

void NullSpace::centre(const Array<double>& values) {
  if (any_floats_) {
    const auto volumes = mesh_.arrays().cell_measures;
    sum_by_piece(
        space_, *ranks_, pieces_, pieces_.sums,
        KOKKOS_LAMBDA(Index cell) { return volumes(cell) * values(cell); });
    subtract_sums(space_, mesh_, pieces_, values, false);
  }
}

void NullSpace::balance(const Array<double>& integrals) {
  if (any_floats_) {
    sum_by_piece(space_, *ranks_, pieces_, pieces_.sums, integrals);
    subtract_sums(space_, mesh_, pieces_, integrals, true);
  }
}

} // namespace anisoflux::detail
