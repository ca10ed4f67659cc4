#pragma once

// A coarsening picks the unknowns of the next level and interpolates from them. Each is a struct of
// parameters with a `threshold` for Couplings, an overload of `coarsen`, and an entry in the list.

#include "linalg/amg/coarsening/prolongation.hpp"
#include "linalg/linear_engine.hpp"

#include <variant>
#include <vector>

namespace anisoflux::detail {

/// Smoothed aggregation. It coarsens fast and is cheap to set up, but cannot follow a strong
/// anisotropy that is oblique to the mesh. Vaněk, Mandel and Brezina, Computing 56 (1996); on a
/// GPU, Bell, Dalton and Olson, SIAM J. Sci. Comput. 34 (2012).
struct AggregationParameters {
  double threshold;
  /// Of the Jacobi step on the aggregates. More gives smoother shapes, until it overshoots.
  double damping = 0.75;
  /// Couplings between a row and its aggregate's root. More give fewer and poorer aggregates.
  int most_distance = 4;
};
Prolongation coarsen(const ExecutionSpace& space, const Couplings& couplings,
                     const AggregationParameters& parameters, Target target);

/// Classical coarsening, which splits the rows into coarse and fine ones. It costs more, and
/// follows anisotropy and convection. Ruge and Stüben, in Multigrid Methods (SIAM, 1987).
struct ClassicalParameters {
  double threshold;
  /// Split by independent sets on a CPU too, as a GPU always does. That keeps fewer coarse rows.
  bool always_pmis = false;
};
Prolongation coarsen(const ExecutionSpace& space, const Couplings& couplings,
                     const ClassicalParameters& parameters, Target target);

/// Halves two axes of a box, and interpolates bilinearly between the cell centres. That is the
/// subdivision of quadratic B-splines, whose coarse functions are smooth enough to follow field
/// lines at any angle. It ignores the matrix, so the coefficients must have no jumps, and the
/// smoother must do more. Wesseling, An Introduction to Multigrid Methods (Wiley, 1992).
struct GeometricParameters {
  static constexpr double threshold = 0; // not used
  /// The cells of this level, with at least two axes.
  std::vector<GridAxis> grid;

  GeometricParameters coarser() const;
};
Prolongation coarsen(const ExecutionSpace& space, const Couplings& couplings,
                     const GeometricParameters& parameters, Target target);

inline Index cell_count(const std::vector<GridAxis>& grid) {
  Index count = 1;
  for (const GridAxis& axis : grid) {
    count *= axis.cells;
  }
  return count;
}

/// The list of coarsenings.
using CoarseningParameters =
    std::variant<AggregationParameters, ClassicalParameters, GeometricParameters>;

/// How to coarsen `matrix`. `finer` is what led to its level, and null on the finest.
CoarseningParameters choose_coarsening(const ExecutionSpace& space, const Rows& matrix,
                                       const Array<const double>& diagonal,
                                       const MatrixHints& hints, const CoarseningParameters* finer);

/// Whether the anisotropy is known to be mild.
bool is_mild(const MatrixHints& hints);

/// Whether classical coarsening may do much better than the aggregation that these hints lead to.
/// They may be missing, or describe the mesh on average and not its worst part.
bool may_hide_oblique_anisotropy(const ExecutionSpace& space, const Rows& matrix,
                                 const MatrixHints& hints);

} // namespace anisoflux::detail
