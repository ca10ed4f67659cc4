#pragma once

#include "linalg/linear_engine.hpp"
#include "linalg/prolongation.hpp"

namespace anisoflux::detail {

enum class Coarsening { aggregation, classical };

/// How to coarsen one level.
struct Recipe {
  Coarsening coarsening;
  /// See `Couplings::threshold`.
  double threshold;
  Splitting splitting = Splitting::greedy;
};

/// Level 0 is the finest. `finer` is the coarsening that led to this level.
Recipe choose_recipe(const ExecutionSpace& space, const Rows& matrix, const MatrixHints& hints,
                     std::size_t level, Coarsening finer);

} // namespace anisoflux::detail
