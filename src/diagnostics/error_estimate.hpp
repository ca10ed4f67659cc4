#pragma once

// The error of a low-order scheme at strong anisotropy, estimated from its solution.

#include "mesh/control_volumes.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::detail {

/// `auto` moves to a better scheme above this estimate, and otherwise the solver warns.
inline constexpr double greatest_error = 0.01;

/// Two measures, both in the L² norm and relative to how far u strays from its mean.
struct ErrorIndicators {
  /// The jumps across faces of u_K + ∇_K u·(x − x_K). They show oscillation, or a coarse mesh.
  double jump;
  /// The move of the cell values without the stabilisation. It shows locking.
  double shift;

  /// The relative error that goes with them, erring on the high side.
  double error(const SchemeDefinition& scheme) const {
    constexpr double error_per_shift = 1 / 0.35; // a locked solution shifts by less than its error
    return max(scheme.error_per_jump * jump, error_per_shift * shift);
  }
};

/// `fields` and `shift` are on `volumes`. A constant shift counts only if the problem `has_level`,
/// and so no null space. Differences of u below `resolution` times its size are taken for the
/// solver's noise.
ErrorIndicators measure_error(const ExecutionSpace& space, Ranks& ranks,
                              const ControlVolumes& volumes, const DiscreteProblem& problem,
                              const Fields& fields, const Array<const double>& shift,
                              bool has_level, double resolution);

} // namespace anisoflux::detail
