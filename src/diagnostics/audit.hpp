#pragma once

#include "problem/read_conditions.hpp"
#include "schemes/scheme.hpp"
#include "support/ranks.hpp"
#include "support/sums.hpp"

#include <anisoflux/report.hpp>

#include <algorithm>

namespace anisoflux::detail {

/// A contrast below this costs too few digits to matter, or to be blamed.
inline constexpr double notable_contrast = 1e6;
/// The same for the size of u over its range.
inline constexpr double notable_offset = 1e4;

struct Interval {
  double low = infinity;
  double high = -infinity;

  double magnitude() const { return std::max(-low, high); }
};

Interval range_over_ranks(const ExecutionSpace& space, Ranks& ranks,
                          const Array<const double>& values);

template <std::size_t N> void sum_over_ranks(Ranks& ranks, std::array<double, N>& totals) {
  for (double& total : totals) {
    total = ranks.fold(Ranks::Fold::sum, total);
  }
}

/// What is missing from the balance, relative to all that the fluxes move. A large store or
/// reaction does not count there, so it cannot hide an error.
struct FluxErrors {
  double net = 0;
  /// The sum of the cells' own imbalances: errors that cancel in the total show here.
  double by_cell = 0;
  /// The net flux through all boundaries.
  double outflow = 0;
  /// Whether u was refined until it settled, and the relative error that it was left with.
  bool is_refined = false;
  double in_values = 0;

  /// An estimate of the relative error in the boundary fluxes.
  double of_boundary_fluxes() const {
    // The cells' imbalances bound that error, but mostly cancel in it.
    constexpr double cancellation = 30;
    // What refinement leaves is rounding inside good conductors, which cancels far more.
    constexpr double when_refined = 3000;
    return std::max(net, by_cell / (is_refined ? when_refined : cancellation));
  }
  /// The error that a user who asks for such a relative residual can be expected to accept.
  static double allowed(double tolerance) { return std::clamp(1e4 * tolerance, 1e-4, 1e-2); }
};

/// Measures a solution against its problem, on the caller's mesh and over all ranks.
struct Audit {
  const ExecutionSpace& space;
  Ranks& ranks;
  const Mesh& mesh;
  const Terms& terms;
  const std::vector<BoundaryPart>& parts;
  Flags flags;
  /// The ratio of the greatest trace of a tensor to the least one that is not zero, times the
  /// contrast of the contacts.
  double contrast;

  bool has(Flags wanted) const { return (flags & wanted) != 0; }

  /// Of the values in the cells that are neither left out nor `skipped`.
  Interval range_of(const Array<const double>& values, const Array<const bool>& skipped = {}) const;
  /// Of the Dirichlet and Robin values, and those of the fixed cells.
  Interval range_of_boundary_data() const;
  /// The L² distance between two sets of cell values, relative to how far the first strays from its
  /// mean.
  double distance(const Array<const double>& values, const Array<const double>& others) const;
  double greatest_anisotropy() const;
  std::int64_t count_inactive() const;
  /// Whether a cell that is not left out has a face on that boundary.
  bool reaches_a_cell(const std::string& boundary) const;
  bool flow_is_solenoidal() const;
  /// Of the whole mesh, if u is held only downstream of a steady flow; otherwise 0.
  double unanchored_peclet() const;

  /// Sets `boundary_flux` and `imbalance`.
  FluxErrors balance(const Fields& fields, Report& report) const;
  /// Sets `boundary_flux`, and sums it.
  NetAndGross outflow(const Fields& fields, Report& report) const;
};

} // namespace anisoflux::detail
