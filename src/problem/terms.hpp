#pragma once

#include "mesh/geometry.hpp"
#include "problem/contacts.hpp"
#include "problem/tensors.hpp"
#include "support/lower_bound.hpp"

#include <cstdint>

namespace anisoflux::detail {

/// A `wall` lets nothing through, by diffusion or by flow: it faces a cell that is not there.
enum class FaceKind : std::uint8_t { interior, dirichlet, robin, total_flux, flux, outflow, wall };

/// Whether the flux through such a face follows from a value of u beyond it.
KOKKOS_INLINE_FUNCTION constexpr bool has_value(FaceKind kind) { return kind <= FaceKind::robin; }

/// The place of a boundary face among `faces`.
struct BoundarySlots {
  Array<const Index> faces;
  /// For each face of the mesh. A box goes without, and searches.
  Array<Index> stored;

  KOKKOS_FUNCTION Index operator()(Index face) const {
    return stored.extent(0) != 0 ? stored(face)
                                 : lower_bound(faces.data(), faces.extent_int(0), face);
  }
};

/// The conditions, an entry for each boundary face.
struct BoundaryData {
  BoundarySlots slots;
  Array<FaceKind> kinds;
  /// The value of u, or the flux density.
  Array<double> values;
  /// Positive on Robin faces.
  Array<double> coefficients;
  /// Marks the Robin faces that stand for a total flux, whose coefficient may be negative. Empty if
  /// there are none.
  Array<bool> totals{};

  KOKKOS_FUNCTION FaceKind kind(const HalfFace& half) const {
    return half.on_boundary() ? kinds(slots(half.face)) : FaceKind::interior;
  }
  KOKKOS_FUNCTION double value(Index face) const { return values(slots(face)); }
  KOKKOS_FUNCTION double coefficient(Index face) const { return coefficients(slots(face)); }
};

/// For each face of the mesh, its place among the boundary faces. Defined on the boundary only.
Array<Index> slots_by_face(const ExecutionSpace& space, const Mesh& mesh);

/// Only `slots` is filled in.
BoundaryData allocate_boundary_data(const ExecutionSpace& space, const Mesh& mesh);

struct Moments;

/// One checked linear problem on a mesh. In each cell, outflow + diagonal u = load.
struct Terms {
  Tensors tensors;
  /// Reaction and storage, integrated over the cell.
  Array<double> diagonal;
  /// Sources and the time step's history, integrated over the cell.
  Array<double> load;
  /// Through each face along its normal; empty without convection.
  Array<double> flow;
  BoundaryData boundary;
  Kokkos::Array<double, max_dimension> mean_gradient{};
  /// Set for a scheme that reads them. Only the host may follow the pointer.
  const Moments* moments = nullptr;
  Contacts contacts{};
  /// The value at which each cell is held, or NaN; empty if all cells are free.
  Array<double> fixed{};
  /// Of an axisymmetric problem, 2πr at the centroid of each cell and face; otherwise empty. All
  /// the other terms include these factors already.
  Array<const double> cell_girths{};
  Array<const double> face_girths{};

  KOKKOS_FUNCTION bool has_flow() const { return flow.extent(0) != 0; }

  KOKKOS_FUNCTION bool is_fixed(Index cell) const {
    return fixed.extent(0) != 0 && is_finite(fixed(cell));
  }
  /// The factors that turn the mesh's measures into those of the body.
  KOKKOS_FUNCTION double cell_girth(Index cell) const {
    return cell_girths.extent(0) == 0 ? 1 : cell_girths(cell);
  }
  KOKKOS_FUNCTION double face_girth(Index face) const {
    return face_girths.extent(0) == 0 ? 1 : face_girths(face);
  }

  /// The load less the outflow and the diagonal term: zero if the cell is in balance.
  template <class AnyGeometry, class Fluxes>
  KOKKOS_FUNCTION double residual(const AnyGeometry& geometry, Index cell, double value,
                                  const Fluxes& fluxes) const {
    double rest = load(cell) - diagonal(cell) * value;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const HalfFace half = geometry.half_face(cell, a);
      rest -= half.sign() * fluxes(half.face);
    }
    return rest;
  }

  /// What u gains when the face's second cell is carried across a periodic boundary.
  template <class AnyGeometry>
  KOKKOS_FUNCTION double jump(const AnyGeometry& geometry, Index face) const {
    double gain = 0;
    for (int i = 0; i < geometry.dimension && geometry.is_periodic(); ++i) {
      gain += mean_gradient[i] == 0 ? 0 : mean_gradient[i] * geometry.shifts(face, i);
    }
    return gain;
  }
};

} // namespace anisoflux::detail
