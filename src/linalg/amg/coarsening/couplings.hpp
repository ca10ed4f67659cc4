#pragma once

#include "linalg/matrix/rows.hpp"

namespace anisoflux::detail {

/// Tells the strong couplings of a matrix, along which smooth errors vary slowly, from the weak.
/// Only negative entries can be strong. No graph is stored: the test is cheaper than reading one.
struct Couplings {
  Rows matrix;
  /// The largest −aᵢⱼ of each row; 0 where the smoother alone copes, and no coarse value is needed.
  Array<const double> strongest;
  /// Share of `strongest` from which a coupling is strong.
  double threshold;

  KOKKOS_FUNCTION bool needs_coarse(Index row) const { return strongest(row) > 0; }

  /// Calls `visit(j, −aᵢⱼ)` for each j on which row i depends strongly.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_strong(Index row, const Visit& visit) const {
    const double limit = -threshold * strongest(row);
    const Index end = matrix.ends(row);
    // Strength cannot be predicted, so it is gathered as bits, without a branch.
    for (Index first = matrix.begins(row); first < end;) {
      const Index count = min(end - first, 64);
      const Index* const columns = matrix.columns.data() + first;
      const double* const values = matrix.values.data() + first;
      std::uint64_t strong = 0;
      for (Index k = count - 1; k >= 0; --k) {
        strong = 2 * strong + (values[k] < limit ? 1 : 0);
      }
      for (; strong != 0; strong &= strong - 1) {
        visit(columns[lowest_bit(strong)], -values[lowest_bit(strong)]);
      }
      first += count;
    }
  }

  /// Calls `visit(j)` for each of those whose coupling is also strong on the scale of row j. A
  /// poor conductor follows a good one, but must not tie two of them together.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_mutual(Index row, const Visit& visit) const {
    for_strong(row, [&](Index column, double coupling) {
      if (needs_coarse(column) && coupling > threshold * strongest(column)) {
        visit(column);
      }
    });
  }

  /// The diagonal's excess over the couplings, which a boundary, a reaction or a time step gives.
  KOKKOS_FUNCTION double excess(Index row) const {
    double total = 0;
    matrix.for_entries(row, [&](Index, double value) { total += value; });
    return max(total, 0.0);
  }
};

/// Equal couplings differ by rounding. Choosing the first unless another is clearly larger keeps
/// the hierarchy regular on a regular mesh, and the same whatever the units.
KOKKOS_INLINE_FUNCTION bool clearly_exceeds(double a, double b) { return a > 1.001 * b; }

/// Rows that a CPU thread coarsens at least. Smaller blocks have more seams, which cost iterations.
inline constexpr Index least_block_rows = 4096;

/// A well-mixed number below 2³¹, for breaking ties between rows in parallel.
KOKKOS_INLINE_FUNCTION std::uint32_t scramble(Index row) {
  auto bits = static_cast<std::uint32_t>(row) * 0x9E3779B1U;
  bits = (bits ^ (bits >> 15U)) * 0x85EBCA6BU;
  return (bits ^ (bits >> 13U)) >> 1U;
}

} // namespace anisoflux::detail
