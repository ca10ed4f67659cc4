#pragma once

#include "assembly/links.hpp"
#include "assembly/local_matrices.hpp"
#include "assembly/stencil.hpp"
#include "problem/terms.hpp"

#include <anisoflux/options.hpp>

namespace anisoflux::detail {

/// All that the kernels of a scheme read, wherever its unknowns are.
struct DiscreteProblem {
  /// With the scheme resolved, and `exact_boundary_flux` set only where it has an effect.
  SchemeOptions options;
  Geometry geometry;
  Terms terms{};
  LocalMatrices matrices{};
  Stencil stencil{};
  /// With convection, the two coefficients of each face's convective flux: see `Carried`.
  Table<double> convection{};
  /// With convection, each boundary face's drift: the flux that leaves for each unit of its δ. It
  /// is not zero only on flux and Robin faces, whose δ comes out of the local matrix.
  Array<double> drifts{};
  /// Empty for a scheme without local matrices.
  Links links{};

  KOKKOS_FORCEINLINE_FUNCTION LocalMatrix local(Index cell) const {
    return matrices.of(geometry, cell);
  }
  KOKKOS_FUNCTION FaceKind kind(const HalfFace& half) const { return terms.boundary.kind(half); }

  /// Whether the flux through a cell's face `a` follows from a value of u beyond it.
  KOKKOS_FORCEINLINE_FUNCTION bool has_value_at(Index cell, int a) const {
    return links.unknowns(geometry.offsets(cell) + a) != no_cell ||
           has_value(kind(geometry.half_face(cell, a)));
  }

  /// Whether the cell has a face whose unknown is eliminated: one with a given flux, or a Robin
  /// one.
  KOKKOS_FUNCTION bool has_natural_face(Index cell) const {
    bool found = false;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      found = found || kind(geometry.half_face(cell, a)) > FaceKind::dirichlet;
    }
    return found;
  }

  KOKKOS_FUNCTION double drift(const HalfFace& half) const {
    return terms.has_flow() && half.on_boundary() && drifts.extent(0) != 0
               ? drifts(terms.boundary.slots(half.face))
               : 0;
  }

  /// The conductance between a Robin face and the value beyond it.
  KOKKOS_FUNCTION double film_conductance(const HalfFace& half) const {
    return geometry.areas(half.face) * terms.boundary.coefficient(half.face);
  }

  /// The share of a change in a face's diffusive flux that its condition lets through.
  KOKKOS_FUNCTION double openness(const HalfFace& half) const {
    if (kind(half) != FaceKind::robin) {
      return has_value(kind(half)) ? 1 : 0;
    }
    const double film = terms.boundary.coefficient(half.face) *
                        math::fabs(geometry.signed_distance(half, geometry.dimension));
    return film / (film + terms.tensors.along(geometry.cell_of(half), geometry.normals, half.face,
                                              geometry.dimension));
  }

  /// The part of q at a cell's face `a` that is due to the term m_K Λ∇u·∇u alone.
  KOKKOS_FUNCTION double consistent_share(Index cell, int a,
                                          const Table<const double>& gradients) const {
    double share = 0;
    for (int i = 0; i < geometry.dimension; ++i) {
      share += local(cell).gradient(a, i) * terms.tensors.times(cell, i, gradients);
    }
    return geometry.volumes(cell) * share;
  }

  /// What the drifts of a cell's faces carry out for each unit of input at its face b.
  KOKKOS_FUNCTION double drift_by_input(Index cell, int b) const {
    double total = 0;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      if (drift(half) != 0) {
        const double output = matrices.dense || a == b ? local(cell)(a, b) : 0;
        total += drift(half) * (kind(half) == FaceKind::robin
                                    ? (a == b ? 1 : 0) - output / film_conductance(half)
                                    : output);
      }
    }
    return total;
  }

  /// A column of the local matrix of the cell that sees `half`, at that face.
  KOKKOS_FORCEINLINE_FUNCTION double& at(const HalfFace& half, LocalMatrix::Column column) const {
    return local(geometry.cell_of(half)).at(links.position(half), column);
  }

  /// The flux that a drift carries out, after apply_local_matrices.
  KOKKOS_FUNCTION double drifted(const HalfFace& half) const {
    return drift(half) == 0 ? 0 : drift(half) * at(half, LocalMatrix::difference);
  }
};

} // namespace anisoflux::detail
