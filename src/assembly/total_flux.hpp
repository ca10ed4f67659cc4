#pragma once

#include "problem/terms.hpp"

namespace anisoflux::detail {

/// Restates the faces whose total flux G is given for the schemes that keep diffusion and
/// convection apart. With the flow Q, such a face has the diffusive flux G − Q u = −Q (u − G/Q): a
/// Robin condition, which is marked so that the convective flux makes up the rest of G exactly.
class TotalFluxFaces {
public:
  /// The result shares all but the conditions with `terms`. `alpha` is that of the scheme.
  const Terms& restate(const ExecutionSpace& space, const Mesh& mesh, Points points, double alpha,
                       const Terms& terms);

private:
  BoundaryData boundary_;
  Terms terms_;
};

} // namespace anisoflux::detail
