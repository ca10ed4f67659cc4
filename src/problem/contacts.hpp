#pragma once

#include "support/kernels.hpp"

namespace anisoflux::detail {

/// What hinders or helps diffusion through the interior faces. With ρ = Σ d/λ the resistance from
/// the points of a face's two cells to the face, the whole resistance is ρ/multiplier + resistance.
/// A *contact* is a face where that is not ρ.
struct Contacts {
  /// The multiplier that stands for 0. It keeps the matrices regular, and is lost in rounding.
  static constexpr double sealed = 1e-22;

  /// For each face. Empty where all are 1, and where all are 0.
  Array<double> multipliers{};
  Array<double> resistances{};

  KOKKOS_FUNCTION bool any() const { return multipliers.extent(0) + resistances.extent(0) != 0; }
  KOKKOS_FUNCTION double multiplier(Index face) const {
    return multipliers.extent(0) == 0 ? 1 : multipliers(face);
  }
  KOKKOS_FUNCTION double resistance(Index face) const {
    return resistances.extent(0) == 0 ? 0 : resistances(face);
  }
  KOKKOS_FUNCTION bool at(Index face) const {
    return multiplier(face) != 1 || resistance(face) != 0;
  }
  KOKKOS_FUNCTION bool seals(Index face) const { return multiplier(face) <= sealed; }

  /// The factor on a two-point flux, which is also the share of a difference across the face that
  /// falls within its two cells.
  KOKKOS_FUNCTION double factor(Index face, double rho) const {
    return 1 / (1 / multiplier(face) + resistance(face) / rho);
  }
  /// The part of the added resistance that goes with one side, whose own is `rho`. It is negative
  /// under a multiplier above 1.
  KOKKOS_FUNCTION double added(Index face, double rho) const {
    return rho * (1 / multiplier(face) - 1) + resistance(face) / 2;
  }
};

} // namespace anisoflux::detail
