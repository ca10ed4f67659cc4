#pragma once

#include "schemes/discrete_problem.hpp"

namespace anisoflux::detail {

struct Energy {
  /// a(u, u)
  double total;
  /// Σ volume Λ∇u·∇u. The rest is stabilisation, which fades as a mesh comes to resolve u.
  double consistent;
  /// Σ volume λ|∇u|², with λ the least eigenvalue of Λ.
  double weak;
};

/// After apply_forms, over the cells that have a form and are `counted`, if that is given.
Energy energy_of(const ExecutionSpace& space, const DiscreteProblem& problem,
                 const Table<const double>& gradients, const Array<const bool>& counted);

} // namespace anisoflux::detail
