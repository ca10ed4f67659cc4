#pragma once

#include "linalg/amg/coarsening/couplings.hpp"

namespace anisoflux::detail {

/// A row of the prolongation P. Its bounded width keeps the coarse matrices sparse, and lets it be
/// written in place. Unused places hold zeros.
struct alignas(32) Interpolant {
  static constexpr int width = 4;

  Index columns[width];
  float weights[width];
};

struct Prolongation {
  Array<const Interpolant> rows;
  Index coarse_count = 0;

  template <class Visit> KOKKOS_FUNCTION void for_entries(Index row, const Visit& visit) const {
    for (int k = 0; k < Interpolant::width; ++k) {
      if (rows(row).weights[k] != 0) {
        visit(rows(row).columns[k], rows(row).weights[k]);
      }
    }
  }
};

/// Gathers the positive contributions to an Interpolant.
class Candidates {
public:
  KOKKOS_FORCEINLINE_FUNCTION void add(Index column, double weight) {
    sum_ += weight;
    for (int k = 0; k < count_; ++k) {
      if (columns_[k] == column) {
        weights_[k] += weight;
        return;
      }
    }
    if (count_ < capacity) {
      columns_[count_] = column;
      weights_[count_++] = weight;
    }
  }

  KOKKOS_FUNCTION double sum() const { return sum_; }

  /// Keeps the largest, and scales them to add up to `total`.
  /// They are multiples of 2⁻²⁰, so a total of 1 is exact and constants stay free of energy.
  KOKKOS_FORCEINLINE_FUNCTION Interpolant take(double total) {
    Interpolant result{};
    double kept[Interpolant::width] = {};
    double kept_sum = 0;
    int size = 0;
    for (; size < min(count_, int{Interpolant::width}); ++size) {
      int best = 0;
      double largest = weights_[0];
      for (int k = 1; k < count_; ++k) {
        const bool better = clearly_exceeds(weights_[k], largest);
        best = better ? k : best;
        largest = better ? weights_[k] : largest;
      }
      if (!(largest > cutoff * kept[0])) {
        break;
      }
      result.columns[size] = columns_[best];
      kept[size] = largest;
      kept_sum += largest;
      weights_[best] = 0;
    }
    if (size == 0) {
      return result;
    }
    constexpr double steps = 1U << 20U;
    const double factor = steps * total / kept_sum;
    double left = math::floor(steps * total + 0.5);
    for (int k = 1; k < Interpolant::width; ++k) {
      const double share = math::floor(factor * kept[k]);
      result.weights[k] = static_cast<float>(share / steps);
      left -= share;
    }
    result.weights[0] = static_cast<float>(left / steps);
    return result;
  }

private:
  static constexpr int capacity = 24; // later columns are dropped; more would cost registers
  /// Share of the largest weight below which one is not worth its place.
  static constexpr double cutoff = 0.05;

  Index columns_[capacity];
  double weights_[capacity];
  int count_ = 0;
  double sum_ = 0;
};

} // namespace anisoflux::detail
