#include "linalg/prolongation.hpp"

namespace anisoflux::detail {
namespace {

// An aggregate is known by its root row until all are formed.
constexpr Index no_root = -1;

constexpr double smoothing = 0.75;

/// Each thread sweeps its own rows, and founds an aggregate wherever a neighbourhood is free.
void found_aggregates_greedily(const ExecutionSpace& space, const Couplings& couplings,
                               const Array<Index>& roots) {
  const Blocks blocks = thread_blocks(space, couplings.matrix.count(), 4096);
  for_each(
      space, "anisoflux::linalg::found_aggregates", blocks.count, KOKKOS_LAMBDA(Index block) {
        const Span span = blocks[block];
        for (Index row = span.begin; row < span.end; ++row) {
          roots(row) = no_root;
        }
        for (Index row = span.begin; row < span.end; ++row) {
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
/// if it has the highest ticket within that distance, and retires if a root lies within it.
void found_aggregates_in_rounds(const ExecutionSpace& space, const Couplings& couplings,
                                const Array<Index>& roots) {
  using Ticket = std::uint64_t;
  constexpr Ticket retired = 0;
  constexpr Ticket chosen = ~Ticket{0};
  const Index rows = couplings.matrix.count();
  const auto tickets = allocate<Ticket>(space, "anisoflux::linalg::tickets", rows);
  const auto nearby = allocate<Ticket>(space, "anisoflux::linalg::nearby_tickets", rows);
  for_each(
      space, "anisoflux::linalg::draw_tickets", rows, KOKKOS_LAMBDA(Index row) {
        bool coupled = false;
        if (couplings.needs_coarse(row)) {
          couplings.for_mutual(row, [&](Index) { coupled = true; });
        }
        tickets(row) = coupled ? (Ticket{scramble(row)} << 32U) + row + 1 : Ticket{retired};
        roots(row) = no_root;
      });
  for (Index undecided = rows; undecided > 0;) {
    for_each(
        space, "anisoflux::linalg::spread_tickets", rows, KOKKOS_LAMBDA(Index row) {
          Ticket best = tickets(row);
          couplings.for_mutual(row, [&](Index other) { best = max(best, tickets(other)); });
          nearby(row) = best;
        });
    undecided = reduce<Kokkos::Sum<Index>>(
        space, "anisoflux::linalg::choose_roots", rows, KOKKOS_LAMBDA(Index row, Index & count) {
          if (tickets(row) == retired || tickets(row) == chosen) {
            return;
          }
          Ticket best = nearby(row);
          couplings.for_mutual(row, [&](Index other) { best = max(best, nearby(other)); });
          if (best == tickets(row)) {
            tickets(row) = chosen;
            roots(row) = row;
          } else if (best == chosen) {
            tickets(row) = retired;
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
                                     const Array<const Index>& aggregates) {
  const Index rows = couplings.matrix.count();
  const auto result = allocate<Interpolant>(space, "anisoflux::linalg::prolongation", rows);

  for_each(
      space, "anisoflux::linalg::smooth_aggregates", rows, KOKKOS_LAMBDA(Index row) {
        couplings.matrix.read_ahead_of_row(row);
        const Index own = aggregates(row);
        if (own == no_root) {
          result(row) = {};
          return;
        }
        Candidates candidates;
        candidates.add(own, 0);
        double diagonal = couplings.leak(row);
        couplings.for_strong(row, [&](Index other, double coupling) {
          diagonal += coupling;
          if (aggregates(other) != no_root) {
            candidates.add(aggregates(other), smoothing * coupling);
          }
        });
        candidates.add(own, (1 - smoothing) * diagonal);
        result(row) = candidates.take(candidates.sum() / diagonal);
      });
  return result;
}

} // namespace

Prolongation coarsen_by_aggregation(const ExecutionSpace& space, const Couplings& couplings,
                                    Target target) {
  const Index rows = couplings.matrix.count();
  auto roots = allocate<Index>(space, "anisoflux::linalg::aggregates", rows + 1);
  auto spare = allocate<Index>(space, "anisoflux::linalg::aggregates", rows + 1);
  if (target == Target::cpu) {
    found_aggregates_greedily(space, couplings, roots);
  } else {
    found_aggregates_in_rounds(space, couplings, roots);
  }
  constexpr int farthest_from_root = 4;
  for (Index distance = 0, free = rows; free > 0 && distance < farthest_from_root; ++distance) {
    free = join_aggregates(space, couplings, roots, spare);
    std::swap(roots, spare);
  }
  const Index count = number_aggregates(space, couplings, roots, spare);
  return {smooth_aggregates(space, couplings, roots), count};
}

} // namespace anisoflux::detail
