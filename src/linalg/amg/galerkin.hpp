#pragma once

#include "linalg/amg/restriction.hpp"
#include "linalg/linear_engine.hpp"

#include <memory>

namespace anisoflux::detail {

/// The coarse matrix Pᵀ A P.
struct GalerkinProduct : Interface {
  /// Follows a change in the fine values, without allocating.
  virtual void update(const ExecutionSpace& space) const = 0;

  Rows coarse;
};

/// For a CPU. Each thread forms whole rows of a block, so that no product of two factors is stored.
std::unique_ptr<GalerkinProduct> galerkin_by_rows(const ExecutionSpace& space, const Rows& fine,
                                                  const Prolongation& prolongation,
                                                  const Restriction& restriction);

/// For a GPU, with a thread for each entry of A P and of the result. Neither `fine` nor the result
/// has gaps between its rows.
std::unique_ptr<GalerkinProduct> galerkin_by_entries(const ExecutionSpace& space, const Rows& fine,
                                                     const Prolongation& prolongation,
                                                     const Restriction& restriction);

} // namespace anisoflux::detail
