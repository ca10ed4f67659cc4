#include "linalg/amg/coarsening/coarsening.hpp"
#include "linalg/matrix/transpose.hpp"

namespace anisoflux::detail {
namespace {

enum class Role : std::int8_t { undecided, fine, coarse };

/// A row's place among the rows of equal measure.
struct QueueLink {
  Index previous;
  Index next;
  int measure;
};

/// The undecided rows by their measure, which counts the rows that would interpolate from them.
/// Among equals, the one that has waited longest comes first.
class MeasureQueue {
public:
  KOKKOS_FUNCTION explicit MeasureQueue(QueueLink* links) : links_(links) {
    for (int measure = 0; measure <= most_measure; ++measure) {
      first_[measure] = none;
      last_[measure] = none;
    }
  }

  KOKKOS_FUNCTION void insert(Index row, int measure) {
    measure = max(0, min(measure, int{most_measure}));
    links_[row] = {last_[measure], none, measure};
    (last_[measure] == none ? first_[measure] : links_[last_[measure]].next) = row;
    last_[measure] = row;
    top_ = max(top_, measure);
  }

  KOKKOS_FUNCTION void remove(Index row) {
    const QueueLink link = links_[row];
    (link.previous == none ? first_[link.measure] : links_[link.previous].next) = link.next;
    (link.next == none ? last_[link.measure] : links_[link.next].previous) = link.previous;
  }

  KOKKOS_FUNCTION void change(Index row, int by) {
    remove(row);
    insert(row, links_[row].measure + by);
  }

  /// Negative if the queue is empty.
  KOKKOS_FUNCTION Index best() {
    while (top_ > 0 && first_[top_] == none) {
      --top_;
    }
    return first_[top_];
  }

private:
  static constexpr int most_measure = 63;
  static constexpr Index none = -1;

  QueueLink* links_;
  Index first_[most_measure + 1];
  Index last_[most_measure + 1];
  int top_ = 0;
};

struct StrongEntries {
  Couplings couplings;

  template <class Visit> KOKKOS_FUNCTION void for_entries(Index row, const Visit& visit) const {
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
  const Blocks blocks = thread_blocks(space, rows, least_block_rows);
  const auto links = allocate<QueueLink>(space, "anisoflux::linalg::measure_queue", rows);
  for_each(
      space, "anisoflux::linalg::split_greedily", blocks.count, KOKKOS_LAMBDA(Index block) {
        const Span span = blocks[block];
        MeasureQueue queue(links.data());
        for (Index row = span.begin; row < span.end; ++row) {
          const int measure = couplings.needs_coarse(row) ? dependants.count(row) : 0;
          roles(row) = measure > 0 ? Role::undecided : Role::fine;
          if (measure > 0) {
            queue.insert(row, measure);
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

/// Parallel modified independent sets: in each round, a row with more dependants than its undecided
/// neighbours turns coarse, and its dependants turn fine.
/// De Sterck, Yang and Heys, SIAM J. Matrix Anal. Appl. 27 (2006).
void split_by_pmis(const ExecutionSpace& space, const Couplings& couplings,
                   const Dependants& dependants, const Array<Role>& roles) {
  using Priority = std::uint64_t;
  const Index rows = couplings.matrix.count();
  const auto priorities = allocate<Priority>(space, "anisoflux::linalg::priorities", rows);
  for_each(
      space, "anisoflux::linalg::draw_priorities", rows, KOKKOS_LAMBDA(Index row) {
        const Priority measure = couplings.needs_coarse(row) ? dependants.count(row) : 0;
        priorities(row) = measure > 0 ? (measure << 32U) + scramble(row) : 0;
        roles(row) = measure > 0 ? Role::undecided : Role::fine;
      });
  // One kernel reads priorities and writes roles, and the other the reverse: 0 marks a decided row.
  for (Index undecided = rows; undecided > 0;) {
    for_each(
        space, "anisoflux::linalg::choose_coarse", rows, KOKKOS_LAMBDA(Index row) {
          if (roles(row) != Role::undecided) {
            return;
          }
          Priority best = 0;
          couplings.for_strong(row,
                               [&](Index other, double) { best = max(best, priorities(other)); });
          dependants.for_each_of(row, [&](Index other) { best = max(best, priorities(other)); });
          if (priorities(row) == 0) {
            roles(row) = Role::fine;
          } else if (priorities(row) >= best) {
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
          priorities(row) = decided ? 0 : priorities(row);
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

/// Extended+i interpolation: a strong fine neighbour stands for the mean of its own strong coarse
/// neighbours and of the row itself. Li, Sjögreen and Yang, SIAM J. Sci. Comput. 43 (2021).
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
        double excess = couplings.excess(row);
        couplings.for_strong(row, [&](Index neighbour, double coupling) {
          if (numbers(neighbour) >= 0) {
            candidates.add(numbers(neighbour), coupling);
            return;
          }
          if (!couplings.needs_coarse(neighbour)) {
            excess += coupling;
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
        result(row) = candidates.take(candidates.sum() / (candidates.sum() + excess));
      });
  return result;
}

} // namespace

Prolongation coarsen(const ExecutionSpace& space, const Couplings& couplings,
                     const ClassicalParameters& parameters, Target target) {
  const Index rows = couplings.matrix.count();
  const auto roles = allocate<Role>(space, "anisoflux::linalg::roles", rows);
  const Dependants dependants{
      transpose_entries<bool>(space, StrongEntries{couplings}, rows, rows, target)};
  if (!parameters.always_pmis && target == Target::cpu) {
    split_greedily(space, couplings, dependants, roles);
  } else {
    split_by_pmis(space, couplings, dependants, roles);
  }
  const auto numbers = allocate<Index>(space, "anisoflux::linalg::coarse_numbers", rows);
  const Index count = number_coarse_rows(space, couplings, roles, numbers);
  return {interpolate(space, couplings, numbers), count};
}

} // namespace anisoflux::detail
