#include "linalg/amg/coarsening/coarsening.hpp"

namespace anisoflux::detail {
namespace {

// An aggregate is known by its root row until all are formed.
constexpr Index no_root = -1;

/// Each thread sweeps its own rows, and starts an aggregate wherever a neighbourhood is free.
void seed_aggregates_greedily(const ExecutionSpace& space, const Couplings& couplings,
                              const Array<Index>& roots) {
  const Blocks blocks = thread_blocks(space, couplings.matrix.count(), least_block_rows);
  for_each(
      space, "anisoflux::linalg::seed_aggregates", blocks.count, KOKKOS_LAMBDA(Index block) {
        const Span span = blocks[block];
        for (Index row = span.begin; row < span.end; ++row) {
          roots(row) = no_root;
        }
        for (Index row = span.begin; row < span.end; ++row) {
          couplings.matrix.read_ahead_of_row(row);
          if (roots(row) != no_root || !couplings.needs_coarse(row)) {
            continue;
          }
          int free = 0;
          int taken = 0;
          couplings.for_mutual(row, [&](Index other) {
            if (span.contains(other)) {
              ++(roots(other) == no_root ? free : taken);
            }
          });
          if (free > 0 && taken == 0) {
            roots(row) = row;
            couplings.for_mutual(row, [&](Index other) {
              if (span.contains(other)) {
                roots(other) = row;
              }
            });
          }
        }
      });
}

/// Roots are a maximal set of rows more than two couplings apart. In each round, a row becomes one
/// if it has the highest priority within that distance, and retires if a root lies within it.
void seed_aggregates_in_rounds(const ExecutionSpace& space, const Couplings& couplings,
                               const Array<Index>& roots) {
  using Priority = std::uint64_t;
  constexpr Priority retired = 0;
  constexpr Priority chosen = ~Priority{0};
  const Index rows = couplings.matrix.count();
  const auto priorities = allocate<Priority>(space, "anisoflux::linalg::priorities", rows);
  const auto nearby = allocate<Priority>(space, "anisoflux::linalg::nearby_priorities", rows);
  for_each(
      space, "anisoflux::linalg::draw_priorities", rows, KOKKOS_LAMBDA(Index row) {
        bool coupled = false;
        if (couplings.needs_coarse(row)) {
          couplings.for_mutual(row, [&](Index) { coupled = true; });
        }
        priorities(row) = coupled ? (Priority{scramble(row)} << 32U) + row + 1 : Priority{retired};
        roots(row) = no_root;
      });
  for (Index undecided = rows; undecided > 0;) {
    for_each(
        space, "anisoflux::linalg::spread_priorities", rows, KOKKOS_LAMBDA(Index row) {
          Priority best = priorities(row);
          couplings.for_mutual(row, [&](Index other) { best = max(best, priorities(other)); });
          nearby(row) = best;
        });
    undecided = reduce<Kokkos::Sum<Index>>(
        space, "anisoflux::linalg::choose_roots", rows, KOKKOS_LAMBDA(Index row, Index & count) {
          if (priorities(row) == retired || priorities(row) == chosen) {
            return;
          }
          Priority best = nearby(row);
          couplings.for_mutual(row, [&](Index other) { best = max(best, nearby(other)); });
          if (best == priorities(row)) {
            priorities(row) = chosen;
            roots(row) = row;
          } else if (best == chosen) {
            priorities(row) = retired;
          } else {
            ++count;
          }
        });
  }
}

/// Each free row joins the aggregate that it depends on most. Returns the number still free.
Index join_aggregates(const ExecutionSpace& space, const Couplings& couplings,
                      const Array<const Index>& before, const Array<Index>& after) {
  return reduce<Kokkos::Sum<Index>>(
      space, "anisoflux::linalg::join_aggregates", couplings.matrix.count(),
      KOKKOS_LAMBDA(Index row, Index & free) {
        Index root = before(row);
        const Index later = item_ahead(row, couplings.matrix.count(), 32);
        if (before(later) == no_root) {
          couplings.matrix.read_ahead_of_row(later, 0);
        }
        if (root == no_root && couplings.needs_coarse(row)) {
          double best = 0;
          couplings.for_strong(row, [&](Index other, double coupling) {
            if (before(other) != no_root && clearly_exceeds(coupling, best)) {
              best = coupling;
              root = before(other);
            }
          });
          free += root == no_root ? 1 : 0;
        }
        after(row) = root;
      });
}

/// Replaces roots by consecutive numbers, and returns their count. A row that is still free
/// becomes an aggregate of its own. `numbers` is scratch with a spare entry.
Index number_aggregates(const ExecutionSpace& space, const Couplings& couplings,
                        const Array<Index>& roots, const Array<Index>& numbers) {
  const Index rows = couplings.matrix.count();
  for_each(
      space, "anisoflux::linalg::flag_roots", rows, KOKKOS_LAMBDA(Index row) {
        if (roots(row) == no_root && couplings.needs_coarse(row)) {
          roots(row) = row;
        }
        numbers(row) = roots(row) == row ? 1 : 0;
      });
  const Index count = counts_to_offsets(space, numbers, "aggregates");
  for_each(
      space, "anisoflux::linalg::number_aggregates", rows, KOKKOS_LAMBDA(Index row) {
        if (roots(row) != no_root) {
          roots(row) = numbers(roots(row));
        }
      });
  return count;
}

/// One Jacobi step on the aggregates' indicator functions, with weak couplings lumped.
Array<Interpolant> smooth_aggregates(const ExecutionSpace& space, const Couplings& couplings,
                                     const Array<const Index>& aggregates, double damping) {
  const Index rows = couplings.matrix.count();
  const auto result = allocate<Interpolant>(space, "anisoflux::linalg::prolongation", rows);
  for_each(
      space, "anisoflux::linalg::smooth_aggregates", rows, KOKKOS_LAMBDA(Index row) {
        couplings.matrix.read_ahead_of_row(row);
        read_ahead(&result(row));
        read_ahead(&aggregates(row));
        read_ahead(&couplings.strongest(row));
        const Index own = aggregates(row);
        if (own == no_root) {
          result(row) = {};
          return;
        }
        Candidates candidates;
        candidates.add(own, 0);
        double diagonal = couplings.excess(row);
        couplings.for_strong(row, [&](Index other, double coupling) {
          diagonal += coupling;
          if (aggregates(other) != no_root) {
            candidates.add(aggregates(other), damping * coupling);
          }
        });
        candidates.add(own, (1 - damping) * diagonal);
        result(row) = candidates.take(candidates.sum() / diagonal);
      });
  return result;
}

} // namespace

Prolongation coarsen(const ExecutionSpace& space, const Couplings& couplings,
                     const AggregationParameters& parameters, Target target) {
  const Index rows = couplings.matrix.count();
  auto roots = allocate<Index>(space, "anisoflux::linalg::aggregates", rows + 1);
  auto spare = allocate<Index>(space, "anisoflux::linalg::aggregates", rows + 1);
  if (target == Target::cpu) {
    seed_aggregates_greedily(space, couplings, roots);
  } else {
    seed_aggregates_in_rounds(space, couplings, roots);
  }
  for (Index distance = 0, free = rows; free > 0 && distance < parameters.most_distance;
       ++distance) {
    free = join_aggregates(space, couplings, roots, spare);
    std::swap(roots, spare);
  }
  const Index count = number_aggregates(space, couplings, roots, spare);
  return {smooth_aggregates(space, couplings, roots, parameters.damping), count};
}

} // namespace anisoflux::detail
