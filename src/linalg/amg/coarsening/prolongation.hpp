#pragma once

#include "linalg/amg/coarsening/couplings.hpp"
#include "support/unroll.hpp"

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
  KOKKOS_FORCEINLINE_FUNCTION Candidates() {
    for (int k = 0; k < Interpolant::width; ++k) {
      columns_[k] = 0;
      weights_[k] = 0;
    }
  }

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

  /// Keeps the largest, and scales them to add up to `total`, which is at most 1.
  /// They are multiples of 2⁻²⁰, so a total of 1 is exact and constants stay free of energy.
  KOKKOS_FORCEINLINE_FUNCTION Interpolant take(double total) {
    constexpr int width = Interpolant::width;
    if (count_ > width) {
      move_largest_first();
    }
    // From here on no branch depends on the weights.
    double largest = 0;
    int best = 0;
    ANISOFLUX_UNROLL
    for (int k = 0; k < width; ++k) {
      best = weights_[k] > largest ? k : best;
      largest = max(largest, weights_[k]);
    }
    if (!(largest > 0 && is_finite(largest) && is_finite(total))) {
      return {};
    }
    double kept[width];
    double kept_sum = 0;
    ANISOFLUX_UNROLL
    for (int k = 0; k < width; ++k) {
      kept[k] = weights_[k] * static_cast<int>(weights_[k] > cutoff * largest);
      kept_sum += kept[k];
    }
    constexpr int steps = 1U << 20U;
    const double factor = steps * total / kept_sum;
    int left = static_cast<int>(math::floor(steps * total + 0.5));
    int shares[width];
    ANISOFLUX_UNROLL
    for (int k = 0; k < width; ++k) {
      shares[k] = static_cast<int>(factor * kept[k]);
      left -= shares[k];
    }
    Interpolant result{};
    ANISOFLUX_UNROLL
    for (int k = 0; k < width; ++k) {
      const int share = shares[k] + (left & -static_cast<int>(k == best));
      result.columns[k] = columns_[k] & -static_cast<Index>(share != 0);
      result.weights[k] = static_cast<float>(share) / steps;
    }
    return result;
  }

private:
  KOKKOS_FORCEINLINE_FUNCTION void move_largest_first() {
    Index columns[Interpolant::width];
    double weights[Interpolant::width];
    for (int place = 0; place < Interpolant::width; ++place) {
      int best = 0;
      double largest = weights_[0];
      for (int k = 1; k < count_; ++k) {
        const bool better = clearly_exceeds(weights_[k], largest);
        best = better ? k : best;
        largest = better ? weights_[k] : largest;
      }
      columns[place] = columns_[best];
      weights[place] = largest;
      weights_[best] = 0;
    }
    for (int place = 0; place < Interpolant::width; ++place) {
      columns_[place] = columns[place];
      weights_[place] = weights[place];
    }
  }

  static constexpr int capacity = 24; // later columns are dropped; more would cost registers
  /// Share of the largest weight below which one is not worth its place.
  static constexpr double cutoff = 0.05;

  Index columns_[capacity];
  double weights_[capacity];
  int count_ = 0;
  double sum_ = 0;
};

} // namespace anisoflux::detail
