#include "linalg/amg/filtered_matrix.hpp"

namespace anisoflux::detail {
namespace {

/// Share of the diagonal below which an entry goes. More saves traffic and costs iterations.
constexpr double small_share = 0.03;
/// A row keeps this many negative entries, however small: on stretched
/// cells, they may be all that ties it in some direction.
constexpr int fewest_ties = 8;
/// Rows shorter than this gain little.
constexpr double shortest_rows = 30;
/// A matrix with a larger `regular_share` is taken for a box, and is not filtered.
constexpr double most_regular = 0.3;

/// The size below which an entry of each row is small. It goes by the least diagonal in the
/// stencil: a stiff row's own says little about the smooth errors that pass through it. An
/// unsorted row may find no diagonal, and then keeps all its entries.
Array<double> find_limits(const ExecutionSpace& space, const Rows& matrix) {
  const auto diagonal = allocate<double>(space, "anisoflux::linalg::diagonal", matrix.count());
  for_each(
      space, "anisoflux::linalg::find_diagonal", matrix.count(),
      KOKKOS_LAMBDA(Index row) { diagonal(row) = matrix.sorted_entry(row, row); });
  const auto limits = allocate<double>(space, "anisoflux::linalg::limits", matrix.count());
  for_each(
      space, "anisoflux::linalg::find_limits", matrix.count(), KOKKOS_LAMBDA(Index row) {
        matrix.read_ahead_of_row(row);
        double least = diagonal(row);
        matrix.for_entries(row, [&](Index j, double) { least = min(least, diagonal(j)); });
        double limit = small_share * least;
        for (int halvings = 0; limit > 0; ++halvings) {
          int ties = 0;
          matrix.for_entries(row, [&](Index, double value) { ties += value < -limit ? 1 : 0; });
          if (ties >= fewest_ties) {
            break;
          }
          limit = halvings < 4 ? limit / 2 : 0;
        }
        limits(row) = limit;
      });
  return limits;
}

struct IsKept {
  Rows matrix;
  Array<const double> limits;

  KOKKOS_FORCEINLINE_FUNCTION Index operator()(Index row, Index k) const {
    const double limit = min(limits(row), limits(matrix.columns(k)));
    return math::fabs(matrix.values(k)) >= limit ? 1 : 0;
  }
};

/// The share of rows that are as long as the next one. On a box that is most of them, and there the
/// small entries could be all those along one axis.
double regular_share(const ExecutionSpace& space, const Rows& matrix) {
  return mean_over_rows(
      space, matrix, KOKKOS_LAMBDA(Index row) {
        const Index next = min(row + 1, matrix.count() - 1);
        return matrix.length(row) == matrix.length(next) ? 1.0 : 0.0;
      });
}

} // namespace

std::optional<FilteredMatrix> filter(const ExecutionSpace& space, const Rows& full) {
  if (static_cast<double>(full.nonzeros) < shortest_rows * full.count() ||
      regular_share(space, full) > most_regular) {
    return std::nullopt;
  }
  const IsKept is_kept{full, find_limits(space, full)};
  const auto offsets =
      allocate<Index>(space, "anisoflux::linalg::filtered_offsets", full.count() + 1);
  for_each(
      space, "anisoflux::linalg::count_kept", full.count(), KOKKOS_LAMBDA(Index row) {
        full.read_ahead_of_row(row);
        const Index end = full.ends(row);
        Index count = 0;
        for (Index k = full.begins(row); k < end; ++k) {
          count += is_kept(row, k);
        }
        offsets(row) = count;
      });
  const Index entries = counts_to_offsets(space, offsets, "matrix entries");
  const auto columns = allocate<Index>(space, "anisoflux::linalg::filtered_columns", entries);
  const auto values = allocate<double>(space, "anisoflux::linalg::filtered_values", entries);
  const auto sources = allocate<Index>(space, "anisoflux::linalg::filtered_sources", entries);
  for_each(
      space, "anisoflux::linalg::copy_kept", full.count(), KOKKOS_LAMBDA(Index row) {
        full.read_ahead_of_row(row);
        const Index end = full.ends(row);
        Index place = offsets(row);
        Index diagonal = place;
        double dropped = 0;
        // Decisions are gathered first, as bits, so that no branch or store waits for one.
        for (Index first = full.begins(row); first < end; first += 64) {
          std::uint64_t kept = 0;
          for (Index k = first; k < min(end, first + 64); ++k) {
            const Index keep = is_kept(row, k);
            kept |= std::uint64_t(keep) << (k - first);
            dropped += (1 - keep) * full.values(k);
          }
          for (; kept != 0; kept &= kept - 1) {
            const Index k = first + lowest_bit(kept);
            diagonal = full.columns(k) == row ? place : diagonal;
            columns(place) = full.columns(k);
            sources(place) = k;
            values(place++) = full.values(k);
          }
        }
        values(diagonal) += dropped;
      });
  return FilteredMatrix{{offsets, columns, values}, sources};
}

void update_filtered(const ExecutionSpace& space, const Rows& full,
                     const FilteredMatrix& filtered) {
  const SparseMatrix kept = filtered.matrix;
  const auto sources = filtered.sources;
  for_each(
      space, "anisoflux::linalg::update_kept", full.count(), KOKKOS_LAMBDA(Index row) {
        const double* values = full.values.data();
        const std::int64_t end = full.ends(row);
        std::int64_t k = full.begins(row);
        double sums[4] = {}; // several chains of additions hide their latency
        for (; k + 4 <= end; k += 4) {
          read_ahead(values + k);
          for (int lane = 0; lane < 4; ++lane) {
            sums[lane] += values[k + lane];
          }
        }
        for (; k < end; ++k) {
          sums[0] += values[k];
        }
        double dropped = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        Index diagonal = kept.offsets(row);
        for (Index place = diagonal; place < kept.offsets(row + 1); ++place) {
          const double value = values[sources(place)];
          kept.values(place) = value;
          dropped -= value;
          diagonal = kept.columns(place) == row ? place : diagonal;
        }
        kept.values(diagonal) += dropped;
      });
}

} // namespace anisoflux::detail
