#include "linalg/recipe.hpp"

namespace anisoflux::detail {
namespace {

// No threshold is a round number: regular stencils would sit on it, and rounding would decide.
constexpr double finest_threshold = 0.083;
constexpr double coarse_threshold = 0.27;
constexpr double convection_threshold = 0.27;
constexpr double oblique_threshold = 0.47;

constexpr double most_skew = 0.1;
constexpr double mild_anisotropy = 7;
constexpr double most_anisotropy = 40;
constexpr double most_positive = 0.02;

/// Σⱼ|aᵢⱼ − aⱼᵢ| / Σⱼ|aᵢⱼ|: about a quarter of the cell Péclet number, while that is small.
double skew(const ExecutionSpace& space, const Rows& matrix) {
  return mean_over_rows(
      space, matrix, KOKKOS_LAMBDA(Index row) {
        double difference = 0;
        double magnitude = 0;
        for (Index k = matrix.begins(row); k < matrix.ends(row); ++k) {
          const Index other = matrix.columns(k);
          double mirrored = 0;
          for (Index m = matrix.begins(other); m < matrix.ends(other); ++m) {
            mirrored += matrix.columns(m) == row ? matrix.values(m) : 0;
          }
          difference += math::fabs(matrix.values(k) - mirrored);
          magnitude += math::fabs(matrix.values(k));
        }
        return magnitude > 0 ? difference / magnitude : 0;
      });
}

/// The share of positive off-diagonal entries in Σⱼ|aᵢⱼ|; none if the mesh follows the tensor.
double positive_share(const ExecutionSpace& space, const Rows& matrix) {
  return mean_over_rows(
      space, matrix, KOKKOS_LAMBDA(Index row) {
        double positive = 0;
        double magnitude = 0;
        for (Index k = matrix.begins(row); k < matrix.ends(row); ++k) {
          positive += matrix.columns(k) != row ? max(matrix.values(k), 0.0) : 0;
          magnitude += math::fabs(matrix.values(k));
        }
        return magnitude > 0 ? positive / magnitude : 0;
      });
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

Recipe choose_recipe(const ExecutionSpace& space, const Rows& matrix, const MatrixHints& hints,
                     std::size_t level, Coarsening finer) {
  // Convection weighs more on each coarser level, and makes smoothed aggregates unstable.
  if (hints.symmetry == Symmetry::general && skew(space, matrix) > most_skew) {
    return {Coarsening::classical, convection_threshold, Splitting::in_rounds};
  }
  if (level > 0) {
    return {finer, finer == Coarsening::classical ? oblique_threshold : coarse_threshold};
  }
  if (hints.anisotropy > most_anisotropy && positive_share(space, matrix) > most_positive) {
    return {Coarsening::classical, oblique_threshold};
  }
  return {Coarsening::aggregation, finest_threshold};
}

} // namespace anisoflux::detail
