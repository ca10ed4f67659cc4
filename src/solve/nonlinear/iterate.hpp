#pragma once

#include "solve/bounds.hpp"

namespace anisoflux::detail {

/// The values about which a nonlinear problem is linearised.
struct Iterate {
  Array<double> values;
  /// The same within the bounds of the data, where the coefficients are sampled. Beyond the bounds
  /// they may mean nothing, so there the problem is continued linearly.
  Array<double> sampled;
  /// On each boundary face.
  Array<double> on_faces;
  /// The range of the last two, and of the values that a time step starts from.
  Interval range{};
  Interval bounds = unbounded;

  /// A change of u that is not small, even where u is constant or zero.
  double scale() const {
    const double width = range.high - range.low;
    const double size = range.magnitude();
    return width > 1e-9 * size ? width : (size > 0 ? size : 1);
  }
};

/// The step of a difference quotient at u, among values of the given scale. It is shorter near
/// zero, where rates such as Monod's change fastest.
KOKKOS_INLINE_FUNCTION double difference_step(double u, double scale) {
  return 1e-8 * min(math::fabs(u) + 1e-4 * scale, scale) + 1e3 * epsilon * math::fabs(u);
}

} // namespace anisoflux::detail
