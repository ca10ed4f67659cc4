#include "linalg/amg/coarsening/coarsening.hpp"

namespace anisoflux::detail {
namespace {

// Thresholds of strength. A higher one coarsens more slowly, for fewer and costlier iterations.
// None is a round number: regular stencils would sit on it, and rounding would decide.
constexpr double finest_threshold = 0.083;
constexpr double coarse_threshold = 0.27;
constexpr double convection_threshold = 0.27;
constexpr double oblique_threshold = 0.47;

// Beyond these limits aggregation loses more in iterations than it saves in set-up.
constexpr double most_skew = 0.1;
constexpr double most_anisotropy = 40;
constexpr double most_positive = 0.02;
/// Below this ratio, aggregation needs no fallback and small entries can be filtered out.
constexpr double mild_anisotropy = 7;

/// The mean over the rows of Σⱼ part(i, j, aᵢⱼ) / Σⱼ|aᵢⱼ|.
template <class Part>
double mean_share(const ExecutionSpace& space, const Rows& matrix, const Part& part) {
  return mean_over_rows(
      space, matrix, KOKKOS_LAMBDA(Index row) {
        double total = 0;
        double magnitude = 0;
        matrix.for_entries(row, [&](Index column, double value) {
          total += part(row, column, value);
          magnitude += math::fabs(value);
        });
        return magnitude > 0 ? total / magnitude : 0;
      });
}

/// The share of |aᵢⱼ − aⱼᵢ|: about a quarter of the cell Péclet number, while that is small.
double skew(const ExecutionSpace& space, const Rows& matrix) {
  return mean_share(
      space, matrix,
      KOKKOS_LAMBDA(Index i, Index j, double a) { return math::fabs(a - matrix.entry(j, i)); });
}

/// The share of positive off-diagonal entries; none if the mesh follows the tensor.
double positive_share(const ExecutionSpace& space, const Rows& matrix) {
  return mean_share(
      space, matrix,
      KOKKOS_LAMBDA(Index i, Index j, double a) { return i != j ? max(a, 0.0) : 0; });
}

} // namespace

bool is_mild(const MatrixHints& hints) {
  return hints.anisotropy > 0 && hints.anisotropy < mild_anisotropy;
}

bool may_hide_oblique_anisotropy(const ExecutionSpace& space, const Rows& matrix,
                                 const MatrixHints& hints) {
  return !is_mild(hints) && hints.anisotropy <= most_anisotropy &&
         positive_share(space, matrix) > most_positive;
}

CoarseningParameters choose_coarsening(const ExecutionSpace& space, const Rows& matrix,
                                       const MatrixHints& hints,
                                       const CoarseningParameters* finer) {
  // Convection weighs more on each coarser level, and makes smoothed aggregates unstable.
  if (hints.symmetry == Symmetry::general && skew(space, matrix) > most_skew) {
    return ClassicalParameters{convection_threshold, true};
  }
  if (finer != nullptr
          ? std::holds_alternative<ClassicalParameters>(*finer)
          : hints.anisotropy > most_anisotropy && positive_share(space, matrix) > most_positive) {
    return ClassicalParameters{oblique_threshold};
  }
  return AggregationParameters{finer != nullptr ? coarse_threshold : finest_threshold};
}

} // namespace anisoflux::detail
