#pragma once

// The multi-point O-method on boxes: I. Aavatsmark, Computational Geosciences 6 (2002). Each face σ
// is cut into subfaces, one at each of its vertices v, and each subface has a value u_σv. With σ_i
// the face of K at v that is normal to axis i, and δ_i = u_σiv − u_K, a corner's gradient and the
// energy are
//
//     (g_Kv)_i = δ_i / (x_σi − x_K)_i
//     a(u, u) = Σ_K Σ_v (m_K / 2^d) Λ_K g_Kv·g_Kv.
//
// The values at one vertex couple only to each other and to the cells there, and are eliminated.

#include "assembly/apply_local.hpp"
#include "assembly/build_local.hpp"
#include "assembly/contacts.hpp"
#include "schemes/mpfa/regions.hpp"
#include "support/unroll.hpp"

namespace anisoflux::detail {

/// What stands on the boundary, and across periodic faces, when a region is solved.
enum class RegionData {
  none,
  given,
  /// That of the adjoint problem: none, but a drift acts as a source on its face.
  adjoint
};

/// The equations of one interaction region, factorised. Each corner has a LocalMatrix over its D
/// subfaces, with those on flux and Robin faces eliminated.
///
/// A *plain* region has only interior subfaces, and there are no contacts. Most are, and knowing it
/// at compile time keeps their numbers in registers.
template <int D, bool IsPlain = false> class Region {
public:
  static constexpr int slots = 1 << D;
  static constexpr int subfaces = D * slots / 2;
  /// A subface's part of its face.
  static constexpr double part = 2.0 / slots;

  /// δ and q of each corner's subfaces, as in LocalMatrix.
  struct Corners {
    double differences[slots][D]{};
    double shares[slots][D]{};
  };

  KOKKOS_FORCEINLINE_FUNCTION Region(const DiscreteProblem& problem,
                                     const InteractionRegions& regions, Index region)
      : problem_(problem) {
    ANISOFLUX_UNROLL
    for (int slot = 0; slot < slots; ++slot) {
      cells_[slot] = regions.cells(region, slot);
      ANISOFLUX_UNROLL
      for (int i = 0; i < D; ++i) {
        kinds_[slot][i] = FaceKind::wall;
        if (has(slot)) {
          halves_[slot][i] =
              regions.faces(problem.geometry, cells_[slot], i, side_of_slot(slot, i));
          kinds_[slot][i] = IsPlain ? FaceKind::interior : problem.kind(halves_[slot][i]);
        }
        is_inner_ = is_inner_ && kinds_[slot][i] == FaceKind::interior;
      }
      if (has(slot)) {
        build_corner(slot);
      }
    }
    factorise();
  }

  KOKKOS_FUNCTION bool has(int slot) const { return IsPlain || cells_[slot] != no_cell; }
  KOKKOS_FUNCTION Index cell(int slot) const { return cells_[slot]; }

  /// `values` holds u in the cell of each slot.
  KOKKOS_FORCEINLINE_FUNCTION Corners solve(const double (&values)[slots], RegionData data) const {
    // Measuring u from a nearby value keeps small differences accurate under a large offset.
    double level = 0;
    for (int slot = 0; slot < slots; ++slot) {
      level = has(slot) ? values[slot] : level;
    }
    Corners corners;
    auto& inputs = corners.differences;
    ANISOFLUX_UNROLL
    for (int slot = 0; slot < slots; ++slot) {
      ANISOFLUX_UNROLL
      for (int i = 0; i < D; ++i) {
        inputs[slot][i] = is_inner_ && data != RegionData::given
                              ? level - values[slot]
                              : input(slot, i, values[slot], level, data);
      }
    }
    multiply(corners);
    double unknowns[subfaces] = {};
    for_interior([&](int slot, int i) { unknowns[subface(slot, i)] -= corners.shares[slot][i]; });
    substitute(unknowns);
    for_interior([&](int slot, int i) { inputs[slot][i] += unknowns[subface(slot, i)]; });
    multiply(corners);
    for (int slot = 0; slot < slots && !is_inner_; ++slot) {
      for (int i = 0; i < D && has(slot); ++i) {
        restore_face(problem_, halves_[slot][i], part, corners.differences[slot][i],
                     corners.shares[slot][i]);
      }
    }
    for (int k = 0; k < slots * D && has_contacts(); ++k) {
      corners.differences[k / D][k % D] -=
          resistances_[k / D][k % D] * corners.shares[k / D][k % D];
    }
    return corners;
  }

  /// What leaves a corner by diffusion and by drift.
  KOKKOS_FORCEINLINE_FUNCTION double outflow(const Corners& corners, int slot) const {
    double total = 0;
    for (int i = 0; i < D; ++i) {
      total -= corners.shares[slot][i];
      if (!is_inner_ && has(slot)) {
        total += part * problem_.drift(halves_[slot][i]) * corners.differences[slot][i];
      }
    }
    return total;
  }

private:
  KOKKOS_FUNCTION bool has_contacts() const { return !IsPlain && problem_.terms.contacts.any(); }

  /// The two slots on either side of a subface give the same number.
  KOKKOS_FUNCTION static constexpr int subface(int slot, int axis) {
    return axis * slots / 2 + (slot >> (axis + 1) << axis) + (slot & ((1 << axis) - 1));
  }

  template <class Visit> KOKKOS_FORCEINLINE_FUNCTION void for_interior(const Visit& visit) const {
    ANISOFLUX_UNROLL
    for (int slot = 0; slot < slots; ++slot) {
      ANISOFLUX_UNROLL
      for (int i = 0; i < D; ++i) {
        if (kinds_[slot][i] == FaceKind::interior) {
          visit(slot, i);
        }
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void build_corner(int slot) {
    const Geometry& geometry = problem_.geometry;
    double slopes[D];
    for (int i = 0; i < D; ++i) {
      slopes[i] = 1 / geometry.reach(halves_[slot][i], i);
    }
    const LocalMatrix local(matrices_[slot], 1, D, D, true);
    const double volume = geometry.volumes(cells_[slot]) / slots;
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) {
        local(i, j) =
            volume * (slopes[i] * slopes[j]) * problem_.terms.tensors(cells_[slot], i, j, D);
      }
    }
    if (!IsPlain) {
      apply_conditions(slot, local, slopes);
    }
  }

  KOKKOS_FUNCTION void apply_conditions(int slot, const LocalMatrix& local,
                                        const double (&slopes)[D]) {
    const auto half_of = [&](int i) { return halves_[slot][i]; };
    for (int i = 0; i < D && has_contacts(); ++i) {
      if (is_contact(problem_, half_of(i))) {
        resistances_[slot][i] =
            series_resistance(problem_, local, i, half_of, 1 / math::fabs(slopes[i]), part);
      }
    }
    for (int i = 0; i < D && has_contacts(); ++i) {
      put_in_series(local, i, resistances_[slot][i]);
    }
    for (int i = 0; i < D; ++i) {
      eliminate_face(problem_, halves_[slot][i], part, local, i);
    }
  }

  /// What a subface feeds into its corner's matrix while the interior ones are at `level`.
  KOKKOS_FORCEINLINE_FUNCTION double input(int slot, int i, double value, double level,
                                           RegionData data) const {
    if (!has(slot)) {
      return 0;
    }
    const HalfFace& half = halves_[slot][i];
    const FaceKind kind = kinds_[slot][i];
    if (kind == FaceKind::interior) {
      // The value on a periodic face belongs with the face's first cell.
      const bool jumps = data == RegionData::given && half.side == 1;
      return level - value - (jumps ? problem_.terms.jump(problem_.geometry, half.face) : 0);
    }
    const double given = data == RegionData::given ? problem_.terms.boundary.value(half.face) : 0;
    const double source = data == RegionData::adjoint ? problem_.drift(half) * value : 0;
    if (has_value(kind)) {
      return given - value -
             (kind == FaceKind::robin ? source / problem_.film_conductance(half) : 0);
    }
    return -part * (problem_.geometry.areas(half.face) * given + source);
  }

  KOKKOS_FORCEINLINE_FUNCTION void multiply(Corners& corners) const {
    ANISOFLUX_UNROLL
    for (int slot = 0; slot < slots; ++slot) {
      for (int i = 0; i < D; ++i) {
        double output = 0;
        for (int j = 0; j < D; ++j) {
          output += matrices_[slot][i * D + j] * corners.differences[slot][j];
        }
        corners.shares[slot][i] = output;
      }
    }
  }

  /// As L D Lᵀ: L below the diagonal, the reciprocals of D on it, and D Lᵀ above. A subface that is
  /// not interior has an empty row, and its value stays zero.
  KOKKOS_FORCEINLINE_FUNCTION void factorise() {
    for_interior([&](int slot, int i) {
      for (int j = 0; j < D; ++j) {
        factors_[subface(slot, i)][subface(slot, j)] +=
            kinds_[slot][j] == FaceKind::interior ? matrices_[slot][i * D + j] : 0;
      }
    });
    ANISOFLUX_UNROLL
    for (int k = 0; k < subfaces; ++k) {
      factors_[k][k] = factors_[k][k] == 0 ? 0 : 1 / factors_[k][k];
      for (int i = k + 1; i < subfaces; ++i) {
        factors_[i][k] = factors_[k][i] * factors_[k][k];
        for (int j = i; j < subfaces; ++j) {
          factors_[i][j] -= factors_[i][k] * factors_[k][j];
        }
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void substitute(double (&x)[subfaces]) const {
    ANISOFLUX_UNROLL
    for (int i = 1; i < subfaces; ++i) {
      for (int k = 0; k < i; ++k) {
        x[i] -= factors_[i][k] * x[k];
      }
    }
    ANISOFLUX_UNROLL
    for (int i = subfaces - 1; i >= 0; --i) {
      for (int k = i + 1; k < subfaces; ++k) {
        x[i] -= factors_[i][k] * x[k];
      }
      x[i] *= factors_[i][i];
    }
  }

  const DiscreteProblem& problem_;
  Index cells_[slots]{};
  HalfFace halves_[slots][D]{};
  FaceKind kinds_[slots][D]{};
  /// Whether every subface is interior.
  bool is_inner_ = true;
  double matrices_[slots][D * D]{};
  /// Of the contacts, between each corner and the values on its subfaces.
  double resistances_[slots][D]{};
  double factors_[subfaces][subfaces]{};
};

} // namespace anisoflux::detail
