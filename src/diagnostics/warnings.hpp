#pragma once

// The reasons to distrust a solution, in words.

#include "diagnostics/audit.hpp"
#include "linalg/linear_engine.hpp"

namespace anisoflux::detail {

/// A supply of one sign lifts one bound of u. The other then holds up to this share of its range.
inline constexpr double share_of_supply = 1e-3;

/// What is known of a solve that converged, beyond its problem and its report.
struct SolveFacts {
  bool is_monotone;
  /// Whether u was given a zero mean somewhere, closed pores apart.
  bool has_null_space;
  /// Whether a good conductor is held only through poor ones, at a contrast beyond rounding.
  bool has_sealed_conductor;
  double data_imbalance;
  FluxErrors flux_errors;
  /// The values at the start of the time step, if this is one.
  Array<const double> earlier;
  /// Whether u is known to lie within the bounds of its data.
  bool is_within_bounds = false;
};

void add_warnings(const Audit& audit, const Problem& problem, const Options& options,
                  const SolveFacts& facts, Report& report);

/// The end of a message about rounding: its likely causes in this problem.
std::string blame_for_rounding(const Audit& audit, const Report& report);

/// The text of a ConvergenceError.
std::string non_convergence(const LinearOutcome& outcome, const LinearOptions& options);

} // namespace anisoflux::detail
