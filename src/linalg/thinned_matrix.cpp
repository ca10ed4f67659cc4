#include "linalg/thinned_matrix.hpp"

namespace anisoflux::detail {
namespace {

constexpr double small_share = 0.03;
/// A row keeps this many negative entries, however small: on stretched
/// cells, they may be all that ties it in some direction.
constexpr int fewest_ties = 8;
/// Rows shorter than this gain little.
constexpr double shortest_rows = 30;

KOKKOS_FORCEINLINE_FUNCTION int lowest_bit(std::uint64_t bits) {
#ifdef __CUDA_ARCH__
  return __ffsll(static_cast<long long>(bits)) - 1;
#else
  return __builtin_ctzll(bits);
#endif
}

/// Zero if the row is not sorted and the search fails, which keeps all entries near it.
KOKKOS_INLINE_FUNCTION double diagonal_of(const Rows& matrix, Index row) {
  Index first = matrix.begins(row);
  for (Index width = matrix.ends(row) - first; width > 1;) {
    const Index half = width / 2;
    first = matrix.columns(first + half) <= row ? first + half : first;
    width -= half;
  }
  return matrix.columns(first) == row ? matrix.values(first) : 0;
}

/// The size below which an entry of each row is small. It goes by the least diagonal in the
/// stencil: a stiff row's own says little about the smooth errors that pass through it.
Array<double> find_limits(const ExecutionSpace& space, const Rows& matrix) {
  const auto diagonal = allocate<double>(space, "anisoflux::linalg::diagonal", matrix.count());
  for_each(
      space, "anisoflux::linalg::find_diagonal", matrix.count(),
      KOKKOS_LAMBDA(Index row) { diagonal(row) = diagonal_of(matrix, row); });
  const auto limits = allocate<double>(space, "anisoflux::linalg::limits", matrix.count());
  for_each(
      space, "anisoflux::linalg::find_limits", matrix.count(), KOKKOS_LAMBDA(Index row) {
        const Index begin = matrix.begins(row);
        const Index end = matrix.ends(row);
        matrix.read_ahead_of_row(row);
        double least = diagonal(row);
        for (Index k = begin; k < end; ++k) {
          least = min(least, diagonal(matrix.columns(k)));
        }
        double limit = small_share * least;
        for (int halvings = 0; limit > 0; ++halvings) {
          int ties = 0;
          for (Index k = begin; k < end; ++k) {
            ties += matrix.values(k) < -limit ? 1 : 0;
          }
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

/// Of the rows as long as the next one. On a box that is most, and the small
/// entries could be all those of an axis.
double regular_share(const ExecutionSpace& space, const Rows& matrix) {
  return mean_over_rows(
      space, matrix, KOKKOS_LAMBDA(Index row) {
        const Index next = min(row + 1, matrix.count() - 1);
        return matrix.ends(row) - matrix.begins(row) == matrix.ends(next) - matrix.begins(next)
                   ? 1.0
                   : 0.0;
      });
}

SparseMatrix thin_pattern(const ExecutionSpace& space, const Rows& full) {
  const IsKept is_kept{full, find_limits(space, full)};
  const auto offsets = allocate<Index>(space, "anisoflux::linalg::thin_offsets", full.count() + 1);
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
  const auto columns = allocate<Index>(space, "anisoflux::linalg::thin_columns", entries);
  const auto values = allocate<double>(space, "anisoflux::linalg::thin_values", entries);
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
            values(place++) = full.values(k);
          }
        }
        values(diagonal) += dropped;
      });
  return {offsets, columns, values};
}

} // namespace

std::optional<ThinnedMatrix> ThinnedMatrix::make(const ExecutionSpace& space, const Rows& full) {
  if (static_cast<double>(full.nonzeros) < shortest_rows * full.count() ||
      regular_share(space, full) > 0.3) {
    return std::nullopt;
  }
  return ThinnedMatrix(full, thin_pattern(space, full));
}

void ThinnedMatrix::update(const ExecutionSpace& space) const {
  const Rows full = full_;
  const SparseMatrix thin = thin_;
  for_each(
      space, "anisoflux::linalg::update_kept", full.count(), KOKKOS_LAMBDA(Index row) {
        full.read_ahead_of_row(row);
        Index place = thin.offsets(row);
        Index diagonal = place;
        double dropped = 0;
        for (Index k = full.begins(row); k < full.ends(row); ++k) {
          if (place < thin.offsets(row + 1) && thin.columns(place) == full.columns(k)) {
            diagonal = full.columns(k) == row ? place : diagonal;
            thin.values(place++) = full.values(k);
          } else {
            dropped += full.values(k);
          }
        }
        thin.values(diagonal) += dropped;
      });
}

} // namespace anisoflux::detail
