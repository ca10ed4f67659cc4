#include "linalg/prolongation.hpp"
#include "linalg/transpose.hpp"

namespace anisoflux::detail {
namespace {

enum class Role : std::int8_t { undecided, fine, coarse };

/// A row's place among the rows of equal merit.
struct QueueLink {
  Index previous;
  Index next;
  int merit;
};

/// Rows by merit; among equals, the one that has waited longest comes first.
class MeritQueue {
public:
  KOKKOS_FUNCTION explicit MeritQueue(QueueLink* links) : links_(links) {
    for (int merit = 0; merit <= most_merit; ++merit) {
      first_[merit] = none;
      last_[merit] = none;
    }
  }

  KOKKOS_FUNCTION void insert(Index row, int merit) {
    merit = max(0, min(merit, int{most_merit}));
    links_[row] = {last_[merit], none, merit};
    (last_[merit] == none ? first_[merit] : links_[last_[merit]].next) = row;
    last_[merit] = row;
    top_ = max(top_, merit);
  }

  KOKKOS_FUNCTION void remove(Index row) {
    const QueueLink link = links_[row];
    (link.previous == none ? first_[link.merit] : links_[link.previous].next) = link.next;
    (link.next == none ? last_[link.merit] : links_[link.next].previous) = link.previous;
  }

  KOKKOS_FUNCTION void change(Index row, int by) {
    remove(row);
    insert(row, links_[row].merit + by);
  }

  /// Negative if the queue is empty.
  KOKKOS_FUNCTION Index best() {
    while (top_ > 0 && first_[top_] == none) {
      --top_;
    }
    return first_[top_];
  }

private:
  static constexpr int most_merit = 63;
  static constexpr Index none = -1;

  QueueLink* links_;
  Index first_[most_merit + 1];
  Index last_[most_merit + 1];
  int top_ = 0;
};

struct StrongEntries {
  Couplings couplings;

  template <class Visit> KOKKOS_FUNCTION void operator()(Index row, const Visit& visit) const {
    if (couplings.needs_coarse(row)) {
      couplings.for_strong(row, [&](Index column, double) { visit(column, true); });
    }
  }
};

/// For each row, those that depend strongly on it.
struct Dependants {
  Transposed<bool> graph;

  KOKKOS_FUNCTION int count(Index row) const { return graph.offsets(row + 1) - graph.offsets(row); }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_of(Index row, const Visit& visit) const {
    const Index end = graph.offsets(row + 1);
    for (Index k = graph.offsets(row); k < end; ++k) {
      visit(graph.columns(k));
    }
  }
};

/// The first pass of Ruge and Stüben, by each thread on its own rows.
void split_greedily(const ExecutionSpace& space, const Couplings& couplings,
                    const Dependants& dependants, const Array<Role>& roles) {
  const Index rows = couplings.matrix.count();
  const Blocks blocks = thread_blocks(space, rows, 4096);
  const auto links = allocate<QueueLink>(space, "anisoflux::linalg::merit_queue", rows);
  for_each(
      space, "anisoflux::linalg::split_greedily", blocks.count, KOKKOS_LAMBDA(Index block) {
        const Span span = blocks[block];
        MeritQueue queue(links.data());
        for (Index row = span.begin; row < span.end; ++row) {
          const int merit = couplings.needs_coarse(row) ? dependants.count(row) : 0;
          roles(row) = merit > 0 ? Role::undecided : Role::fine;
          if (merit > 0) {
            queue.insert(row, merit);
          }
        }
        const auto is_open = [&](Index row) {
          return span.contains(row) && roles(row) == Role::undecided;
        };
        const auto reward_supports = [&](Index row, int by) {
          couplings.for_strong(row, [&](Index support, double) {
            if (is_open(support)) {
              queue.change(support, by);
            }
          });
        };
        for (Index row = queue.best(); row >= 0; row = queue.best()) {
          queue.remove(row);
          roles(row) = Role::coarse;
          dependants.for_each_of(row, [&](Index dependant) {
            if (is_open(dependant)) {
              queue.remove(dependant);
              roles(dependant) = Role::fine;
              reward_supports(dependant, 1);
            }
          });
          reward_supports(row, -1);
        }
      });
}

/// Parallel modified independent sets (De Sterck, Yang and Heys): in each round, a row with more
/// dependants than its undecided neighbours turns coarse, and its dependants turn fine.
void split_in_rounds(const ExecutionSpace& space, const Couplings& couplings,
                     const Dependants& dependants, const Array<Role>& roles) {
  using Ticket = std::uint64_t;
  const Index rows = couplings.matrix.count();
  const auto tickets = allocate<Ticket>(space, "anisoflux::linalg::tickets", rows);
  for_each(
      space, "anisoflux::linalg::draw_tickets", rows, KOKKOS_LAMBDA(Index row) {
        const Ticket merit = couplings.needs_coarse(row) ? dependants.count(row) : 0;
        tickets(row) = merit > 0 ? (merit << 32U) + scramble(row) : 0;
        roles(row) = merit > 0 ? Role::undecided : Role::fine;
      });
  // One kernel reads tickets and writes roles, and the other the reverse: 0 marks a decided row.
  for (Index undecided = rows; undecided > 0;) {
    for_each(
        space, "anisoflux::linalg::choose_coarse", rows, KOKKOS_LAMBDA(Index row) {
          if (roles(row) != Role::undecided) {
            return;
          }
          Ticket best = 0;
          couplings.for_strong(row, [&](Index other, double) { best = max(best, tickets(other)); });
          dependants.for_each_of(row, [&](Index other) { best = max(best, tickets(other)); });
          if (tickets(row) == 0) {
            roles(row) = Role::fine;
          } else if (tickets(row) >= best) {
            roles(row) = Role::coarse;
          }
        });
    undecided = reduce<Kokkos::Sum<Index>>(
        space, "anisoflux::linalg::choose_fine", rows, KOKKOS_LAMBDA(Index row, Index & count) {
          bool decided = roles(row) != Role::undecided;
          if (!decided) {
            ++count;
            couplings.for_strong(row, [&](Index other, double) {
              decided = decided || roles(other) == Role::coarse;
            });
          }
          tickets(row) = decided ? 0 : tickets(row);
        });
  }
}

KOKKOS_INLINE_FUNCTION bool has_coarse_support(const Couplings& couplings, const Array<Role>& roles,
                                               Index row) {
  bool found = false;
  couplings.for_strong(row,
                       [&](Index other, double) { found = found || roles(other) == Role::coarse; });
  return found;
}

/// Gives each row its number on the coarse level, or -1, and returns their count. A fine row
/// that could reach no coarse one is made coarse too, or it would pin smooth errors to zero.
Index number_coarse_rows(const ExecutionSpace& space, const Couplings& couplings,
                         const Array<Role>& roles, const Array<Index>& numbers) {
  const Index rows = couplings.matrix.count();
  const auto offsets = allocate<Index>(space, "anisoflux::linalg::coarse_flags", rows + 1);
  for_each(
      space, "anisoflux::linalg::flag_coarse", rows, KOKKOS_LAMBDA(Index row) {
        bool stays_fine = roles(row) == Role::fine;
        if (stays_fine && couplings.needs_coarse(row) &&
            !has_coarse_support(couplings, roles, row)) {
          stays_fine = false;
          couplings.for_strong(row, [&](Index other, double) {
            stays_fine = stays_fine || (couplings.needs_coarse(other) &&
                                        has_coarse_support(couplings, roles, other));
          });
        }
        offsets(row) = stays_fine ? 0 : 1;
      });
  const Index count = counts_to_offsets(space, offsets, "coarse rows");
  for_each(
      space, "anisoflux::linalg::number_coarse", rows, KOKKOS_LAMBDA(Index row) {
        numbers(row) = offsets(row + 1) > offsets(row) ? offsets(row) : -1;
      });
  return count;
}

/// Extended+i interpolation, in the form of Li, Sjögreen and Yang: a strong fine neighbour stands
/// for the mean of its own strong coarse neighbours and of the row itself.
Array<Interpolant> interpolate(const ExecutionSpace& space, const Couplings& couplings,
                               const Array<const Index>& numbers) {
  const Index rows = couplings.matrix.count();
  const auto result = allocate<Interpolant>(space, "anisoflux::linalg::prolongation", rows);

  for_each(
      space, "anisoflux::linalg::interpolate", rows, KOKKOS_LAMBDA(Index row) {
        if (numbers(row) >= 0) {
          result(row) = {{numbers(row)}, {1}};
          return;
        }
        if (!couplings.needs_coarse(row)) {
          result(row) = {};
          return;
        }
        Candidates candidates;
        double leak = couplings.leak(row);
        couplings.for_strong(row, [&](Index neighbour, double coupling) {
          if (numbers(neighbour) >= 0) {
            candidates.add(numbers(neighbour), coupling);
            return;
          }
          if (!couplings.needs_coarse(neighbour)) {
            leak += coupling;
            return;
          }
          double total = 0;
          couplings.for_strong(neighbour, [&](Index other, double onward) {
            total += numbers(other) >= 0 || other == row ? onward : 0;
          });
          couplings.for_strong(neighbour, [&](Index other, double onward) {
            if (numbers(other) >= 0) {
              candidates.add(numbers(other), coupling * (onward / total));
            }
          });
        });
        result(row) = candidates.take(candidates.sum() / (candidates.sum() + leak));
      });
  return result;
}

} // namespace

Prolongation coarsen_classically(const ExecutionSpace& space, const Couplings& couplings,
                                 Splitting splitting, Target target) {
  const Index rows = couplings.matrix.count();
  const auto roles = allocate<Role>(space, "anisoflux::linalg::roles", rows);
  const Dependants dependants{
      transpose_entries<bool>(space, StrongEntries{couplings}, rows, rows, target)};
  if (splitting == Splitting::greedy && target == Target::cpu) {
    split_greedily(space, couplings, dependants, roles);
  } else {
    split_in_rounds(space, couplings, dependants, roles);
  }
  const auto numbers = allocate<Index>(space, "anisoflux::linalg::coarse_numbers", rows);
  const Index count = number_coarse_rows(space, couplings, roles, numbers);
  return {interpolate(space, couplings, numbers), count};
}

} // namespace anisoflux::detail
