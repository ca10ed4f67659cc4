#include "solve/null_space.hpp"

#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <tuple>

namespace anisoflux::detail {
namespace {

/// Midpoint quadrature of compatible data misses by less on any mesh that resolves the data.
constexpr double imbalance_allowed = 0.01;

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
  const Index cell = find_first(
      space, "anisoflux::solve::find_cell_of_piece", mesh.cell_count(),
      KOKKOS_LAMBDA(Index i) { return pieces.of_cell(i) == piece; });
  return message(is_whole ? "the mesh" : "the piece of the mesh", " that holds ",
                 describe_cell(space, mesh, cell), " has no Dirichlet or Robin face");
}

/// Spreads minus each floating piece's sum over its cells, evenly by volume.
void subtract_sums(const ExecutionSpace& space, const BodyVolumes& volumes, const Pieces& pieces,
                   const Array<double>& values, bool integrated) {
  for_each(
      space, "anisoflux::solve::subtract_piece_means", values.extent_int(0),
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
  const LeanGeometry geometry(mesh);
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
                  terms.tensors.along(cell, geometry.normals(), face, geometry.dimension);
        }
        terms.diagonal(cell) = strength * ties;
      });
}

/// `sums` and `magnitudes` are zero for a piece that no data reaches. Returns whether any piece is
/// anchored, and the number of pores.
std::pair<bool, double> mark_pores(const ExecutionSpace& space, Decomposition& ranks,
                                   const Pieces& pieces, const Array<bool>& pores) {
  const char* const label = "anisoflux::solve::mark_pores";
  const double best =
      ranks.fold(Ranks::Fold::max,
                 reduce<Kokkos::Max<double>>(
                     space, label, pieces.count(), KOKKOS_LAMBDA(Index piece, double& greatest) {
                       greatest = max(greatest, pieces.standing(piece));
                     }));
  for_each(
      space, label, pores.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        pores(cell) = pieces.of_cell(cell) >= 0 && pieces.standing(pieces.of_cell(cell)) < best;
      });
  const Ownership owns = ranks.ownership();
  const double own = sum(
      space, label, pieces.count(), KOKKOS_LAMBDA(Index piece) {
        return pieces.standing(piece) < best && pieces.pins(piece) != no_cell &&
                       owns(pieces.pins(piece))
                   ? 1.0
                   : 0.0;
      });
  return {best == 2, ranks.fold(Ranks::Fold::sum, own)};
}

} // namespace

NullSpace::NullSpace(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh,
                     const Terms& terms, Flags flags)
    : space_(space), ranks_(&ranks), mesh_(std::move(mesh)),
      connected_(ranks.is_alone() && data_of(mesh_).box &&
                 (flags & (flag::zero_tensor | flag::zero_axis | flag::sealed_face)) == 0),
      girths_(terms.cell_girths) {
  if (!connected_) {
    pieces_ = pieces_of(space, ranks, mesh_, terms);
    connected_ = count_whole_pieces(space, ranks, pieces_) == 1;
  }
}

double NullSpace::pin(const Terms& terms, Flags flags) {
  any_floats_ = false;
  pore_count_ = 0;
  if (connected_ && (flags & flag::anchor) != 0 && (flags & flag::zero_axis) == 0) {
    return 0;
  }
  if (!pieces_.of_cell.is_allocated()) {
    pieces_ = pieces_of(space_, *ranks_, mesh_, terms);
  }
  if (!is_measured_) {
    measure_pieces(space_, *ranks_, BodyVolumes{LeanGeometry(mesh_), girths_}, pieces_);
    is_measured_ = true;
  }
  const Pieces pieces = pieces_;
  const LeanGeometry geometry(mesh_);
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
  subtract_sums(space_, {LeanGeometry(mesh_), girths_}, pieces, terms.load, true);
  find_pores(terms);
  set_pins(space_, mesh_, pieces, terms, 1);
  any_floats_ = true;
  return ranks_->fold(Ranks::Fold::max, worst);
}

void NullSpace::find_pores(const Terms& terms) {
  any_anchored_ = false;
  if (connected_) {
    return;
  }
  if (pores_.extent(0) == 0) {
    pores_ = allocate<bool>(space_, "anisoflux::solve::pores", mesh_.cell_count());
  }
  sum_by_piece(space_, *ranks_, pieces_, pieces_.sums,
               Tally{Tally::periodic_rise, LeanGeometry(mesh_), terms});
  std::tie(any_anchored_, pore_count_) = mark_pores(space_, *ranks_, pieces_, pores_);
}

std::string NullSpace::describe_pores() const {
  if (pore_count_ == 0) {
    return "";
  }
  const Ownership owns = ranks_->ownership();
  const auto is_pore = pores_;
  const double cells = ranks_->fold(
      Ranks::Fold::sum,
      sum(
          space_, "anisoflux::solve::count_pore_cells", mesh_.cell_count(),
          KOKKOS_LAMBDA(Index cell) { return is_pore(cell) && owns(cell) ? 1.0 : 0.0; }));
  const Index first = find_first(
      space_, "anisoflux::solve::find_pore", mesh_.cell_count(),
      KOKKOS_LAMBDA(Index cell) { return is_pore(cell) && owns(cell); });
  // Every rank must give the same words.
  const double number = ranks_->fold(
      Ranks::Fold::min, first < 0 ? infinity : static_cast<double>(cell_number(mesh_, first)));
  return message(static_cast<std::int64_t>(pore_count_),
                 pore_count_ == 1 ? " closed pore, of " : " closed pores, of ",
                 static_cast<std::int64_t>(cells), " cells in all, the first holding ",
                 ranks_->is_alone() ? describe_cell(space_, mesh_, first)
                                    : message("cell ", static_cast<std::int64_t>(number)),
                 ": no condition fixes the level of u there, so it has a zero mean in each, and "
                 "counts for neither min nor max");
}

void NullSpace::release(const Terms& terms) {
  if (any_floats_) {
    set_pins(space_, mesh_, pieces_, terms, 0);
  }
  any_floats_ = false;
}

void NullSpace::centre(const Array<double>& values) {
  if (any_floats_) {
    const BodyVolumes volumes{LeanGeometry(mesh_), girths_};
    sum_by_piece(
        space_, *ranks_, pieces_, pieces_.sums,
        KOKKOS_LAMBDA(Index cell) { return volumes(cell) * values(cell); });
    subtract_sums(space_, {LeanGeometry(mesh_), girths_}, pieces_, values, false);
  }
}

void NullSpace::balance(const Array<double>& integrals) {
  if (any_floats_) {
    sum_by_piece(space_, *ranks_, pieces_, pieces_.sums, integrals);
    subtract_sums(space_, {LeanGeometry(mesh_), girths_}, pieces_, integrals, true);
  }
}

} // namespace anisoflux::detail
