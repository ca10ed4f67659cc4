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

/// Whether the anisotropy is known to be mild.
bool is_mild(const MatrixHints& hints);

/// Whether classical coarsening may do much better than the aggregation that these hints lead to.
/// They may be missing, or describe the mesh on average and not its worst part.
bool may_hide_oblique_anisotropy(const ExecutionSpace& space, const Rows& matrix,
                                 const MatrixHints& hints);

/// Level 0 is the finest. `finer` is the coarsening that led to this level.
Recipe choose_recipe(const ExecutionSpace& space, const Rows& matrix, const MatrixHints& hints,
                     std::size_t level, Coarsening finer);

} // namespace anisoflux::detail
