#include "linalg/amg/coarsening/coarsening.hpp"

#include <cmath>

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
/// Neighbours whose diagonals differ by more mark a jump. A turning tensor alone gives up to
/// about 4.
constexpr double most_contrast = 10;
/// Share of a cross-section of the box that such rows may fill.
constexpr double most_flawed = 0.2;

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

/// Whether the matrix is that of a box, without a jump in its coefficients or cells left out. Such
/// a flaw is an interface. A few rows, as around a singular point of a field, cost few iterations.
bool is_smooth_box(const ExecutionSpace& space, const Rows& matrix,
                   const Array<const double>& diagonal, const std::vector<GridAxis>& grid) {
  if (cell_count(grid) != matrix.count()) {
    return false;
  }
  const double flawed = sum(
      space, "anisoflux::linalg::count_jumps", matrix.count(), KOKKOS_LAMBDA(Index row) {
        double largest = 0;
        matrix.for_entries(
            row, [&](Index j, double a) { largest = max(largest, a < 0 ? diagonal(j) : 0); });
        return largest == 0 || largest > most_contrast * diagonal(row) ? 1.0 : 0.0;
      });
  const double cross_section = std::pow(matrix.count(), 1 - 1 / static_cast<double>(grid.size()));
  return flawed <= most_flawed * cross_section;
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
                                       const Array<const double>& diagonal,
                                       const MatrixHints& hints,
                                       const CoarseningParameters* finer) {
  // Convection weighs more on each coarser level, and makes smoothed aggregates unstable.
  if (hints.symmetry == Symmetry::general && skew(space, matrix) > most_skew) {
    return ClassicalParameters{convection_threshold, true};
  }
  if (const auto* geometric = std::get_if<GeometricParameters>(finer)) {
    return geometric->coarser();
  }
  if (std::get_if<AggregationParameters>(finer) != nullptr) {
    return AggregationParameters{coarse_threshold};
  }
  if (finer != nullptr) {
    return ClassicalParameters{oblique_threshold};
  }
  // An infinite anisotropy asks for classical coarsening.
  const bool may_be_geometric = hints.symmetry == Symmetry::symmetric && hints.grid.size() >= 2 &&
                                hints.anisotropy >= mild_anisotropy && is_finite(hints.anisotropy);
  const bool is_strong = hints.anisotropy > most_anisotropy;
  const bool is_oblique =
      (is_strong || may_be_geometric) && positive_share(space, matrix) > most_positive;
  if (is_oblique && may_be_geometric && is_smooth_box(space, matrix, diagonal, hints.grid)) {
    return GeometricParameters{hints.grid};
  }
  if (is_oblique && is_strong) {
    return ClassicalParameters{oblique_threshold};
  }
  return AggregationParameters{finest_threshold};
}

} // namespace anisoflux::detail
