#pragma once

#include "linalg/structured/runs.hpp"
#include "schemes/box/formulas.hpp"

namespace anisoflux::detail {

struct PackRules {
  /// The cells of a Pack lie at least this far from the ends of their line and from natural sides,
  /// and inner ones from all sides.
  Index margin = 1;
  bool allows_inner = false;
};

/// Takes a stretch of a line at a time. It is cut the same way for any number of threads, so that
/// the same cells share a Pack.
template <int D, class Body> struct BoxWalk {
  static constexpr int lanes = Body::takes_packs ? lanes_of<Pack> : 1;

  BoxProblem problem;
  Body body;
  PackRules rules;
  RunsOfBlocks cuts{problem.box.extents[0], runs_on_host ? 256 : 1};

  Index items() const { return problem.box.cell_count / cuts.block * cuts.per_block; }

  KOKKOS_FUNCTION void operator()(Index item) const {
    double unused = 0;
    (*this)(item, unused);
  }

  KOKKOS_FUNCTION void operator()(Index item, double& total) const {
    const Index margin = rules.margin;
    bool is_inner = D != 0 && rules.allows_inner && !problem.terms.has_flow();
    const Span span = cuts[item % cuts.per_block];
    const Index start = item / cuts.per_block * cuts.block;
    BoxCell<D, double> single{problem, start, {}};
    bool has_packs = lanes > 1 && !(problem.is_full() && problem.leaves_cells_out);
    for (int i = 1; i < single.dim(); ++i) {
      const Index at = single.at[i] = problem.box.position(start, i);
      const unsigned near =
          (at < margin ? 1U : 0U) | (at >= problem.box.extents[i] - margin ? 2U : 0U);
      is_inner = is_inner && near == 0;
      has_packs = has_packs && (problem.natural_sides >> (2 * i) & near) == 0;
    }
    const Index packs_end = has_packs ? min(span.end, cuts.block - margin) : 0;
    for (Index x = span.begin; x < span.end; ++x) {
      if constexpr (lanes > 1) {
        if (x >= margin && x + lanes <= packs_end) {
          if constexpr (D != 0) {
            x = is_inner ? take_packs<true>(single, start, x, packs_end, total) : x;
          }
          x = is_inner ? x : take_packs<false>(single, start, x, packs_end, total);
          if (x == span.end) {
            return;
          }
        }
      }
      single.cell = start + x;
      single.at[0] = x;
      total += body(single);
    }
  }

private:
  /// The last Pack takes some cells again, but does not count them. Returns `end`.
  template <bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION Index take_packs(const BoxCell<D, double>& single, Index start,
                                               Index x, Index end, double& total) const {
    BoxCell<D, Pack, Inner> pack{problem, 0, {}};
    for (int i = 1; i < single.dim(); ++i) {
      pack.at[i] = single.at[i];
    }
    Pack sums{};
    Pack last{};
    for (; x < end; x += lanes) {
      pack.at[0] = min(x, end - lanes);
      pack.cell = start + pack.at[0];
      sums += last;
      last = body(pack);
    }
    for (int lane = 0; lane < lanes; ++lane) {
      total += in_lane(sums, lane) + (lane >= x - end ? in_lane(last, lane) : 0);
    }
    return end;
  }
};

/// Two and three dimensions have kernels of their own.
inline bool has_unrolled_walk(const BoxProblem& problem) {
  return problem.box.dimension == 2 || problem.box.dimension == 3;
}

template <class Body, class Launch>
auto with_unrolled_walk(const BoxProblem& problem, const Body& body, const PackRules& rules,
                        const Launch& launch) {
  return problem.box.dimension == 2 ? launch(BoxWalk<2, Body>{problem, body, rules})
                                    : launch(BoxWalk<3, Body>{problem, body, rules});
}

template <class Body, class Launch>
auto with_box_walk(const BoxProblem& problem, const Body& body, const PackRules& rules,
                   const Launch& launch) {
  return has_unrolled_walk(problem) ? with_unrolled_walk(problem, body, rules, launch)
                                    : launch(BoxWalk<0, Body>{problem, body, rules});
}

/// Calls `body(cells)` with a BoxCell for all the cells of the box. It returns a Number, and may
/// see a cell twice.
template <class Body>
void walk_box(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
              const Body& body, const PackRules& rules = {}) {
  with_box_walk(problem, body, rules,
                [&](const auto& walk) { for_each(space, label, walk.items(), walk); });
}

/// The same, and sums what it returns.
template <class Body>
double sum_over_box(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                    const Body& body, const PackRules& rules = {}) {
  return with_box_walk(problem, body, rules, [&](const auto& walk) {
    return reduce<Kokkos::Sum<double>>(space, label, walk.items(), walk);
  });
}

} // namespace anisoflux::detail
