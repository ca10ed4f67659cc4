#include "linalg/structured/measures.hpp"

#include "linalg/structured/neighbours.hpp"
#include "support/sums.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

template <int Length> struct InvertRowNorms {
  GridStencil a;
  Runs runs;
  float* inverses;

  KOKKOS_FUNCTION void operator()(Index item, double& least) const {
    const Run<> run = runs.of<Length>(a.grid, item);
    const float* const sinks = a.sinks() + run.first;
    float* const results = inverses + run.first;
    float norms[Length];
    for_cells<Length>(0, run.count, [&](std::ptrdiff_t k) { norms[k] = sinks[k]; });
    for_neighbours<Length>(a, run, [&](const Offset&, int, const float* c) {
      for_cells<Length>(0, run.count,
                        [&](std::ptrdiff_t k) { norms[k] += c[k] + math::fabs(c[k]); });
    });
    // A cell that is left out has an empty row.
    for_cells<Length>(0, run.count, [&](std::ptrdiff_t k) {
      const float inverse = 1 / max(norms[k], float{least_float});
      results[k] = norms[k] > float{least_float} ? inverse : 0;
    });
    for (int k = 0; k < run.count && least > 0; ++k) {
      least = results[k] > 0 ? min<double>(least, sinks[k] * results[k]) : least;
    }
  }
};

/// Enough to compare the axes, at no cost.
Index sample_count(const Grid& grid) { return min(grid.rows, 509); }

/// A large prime stride does not fall in step with the layers of a box.
KOKKOS_FUNCTION Run<> sampled_cell(const Grid& grid, Index k) {
  return {grid, static_cast<Index>(k * std::int64_t{2654435761} % grid.rows), 1};
}

/// A cell's conductance along each axis. The greater side counts, so that a short axis does not
/// seem weak for its ends.
KOKKOS_FUNCTION void find_strengths(const GridStencil& a, const Run<>& cell, double* strengths) {
  double by_side[2][max_dimension] = {};
  for_neighbours<1>(a, cell, [&](const Offset& offset, int sign, const float* c) {
    for (int axis = 0; axis < a.grid.dimension; ++axis) {
      by_side[sign * offset.steps[axis] > 0 ? 1 : 0][axis] += offset.steps[axis] != 0 ? *c : 0;
    }
  });
  for (int axis = 0; axis < max_dimension; ++axis) {
    strengths[axis] =
        a.grid.extents[axis] > 1 ? max(0.0, max(by_side[0][axis], by_side[1][axis])) : 0;
  }
}

} // namespace

double invert_row_norms(const ExecutionSpace& space, Target target, const GridStencil& whole,
                        float* inverses) {
  const GridStencil a = whole.stored();
  const Runs runs(a, target);
  double least = 0;
  with_run_length(target, [&](auto length) {
    least = reduce<Kokkos::Min<double>>(space, "anisoflux::linalg::stencil_row_norms", runs.count,
                                        InvertRowNorms<decltype(length)::value>{a, runs, inverses});
  });
  return min(least, 1.0);
}

AxisCouplings measure_axes(const ExecutionSpace& space, const GridStencil& whole) {
  const GridStencil a = whole.stored();
  const Index samples = sample_count(a.grid);
  constexpr double far_weaker = 0.1;
  const auto totals = sums<2 * max_dimension>(
      space, "anisoflux::linalg::stencil_axes", samples, KOKKOS_LAMBDA(Index k, double* shares) {
        double strengths[max_dimension];
        find_strengths(a, sampled_cell(a.grid, k), strengths);
        double total = 0;
        double strongest = 0;
        for (const double strength : strengths) {
          total += strength;
          strongest = max(strongest, strength);
        }
        for (int axis = 0; axis < max_dimension && total > 0; ++axis) {
          shares[axis] += strengths[axis] / total / samples;
          shares[max_dimension + axis] +=
              strengths[axis] < far_weaker * strongest ? 1.0 / samples : 0;
        }
      });
  AxisCouplings result{};
  std::copy_n(totals.begin(), max_dimension, result.strength.begin());
  std::copy_n(totals.begin() + max_dimension, max_dimension, result.weak_cells.begin());
  return result;
}

double measure_one_way_part(const ExecutionSpace& space, const GridStencil& a) {
  if (a.one_way_count == 0) {
    return 0;
  }
  constexpr int sinks = 2 * max_dimension;
  const auto totals = sums<sinks + 1>(
      space, "anisoflux::linalg::stencil_one_way", sample_count(a.grid),
      KOKKOS_LAMBDA(Index k, double* parts) {
        const Run<> cell = sampled_cell(a.grid, k);
        double strengths[max_dimension];
        find_strengths(a, cell, strengths);
        for (int axis = 0; axis < a.grid.dimension; ++axis) {
          parts[axis] += strengths[axis];
          parts[max_dimension + axis] +=
              math::fabs(a.one_way(2 * axis)[cell.first] - a.one_way(2 * axis + 1)[cell.first]);
        }
        // The sinks along a Dirichlet side do not act within.
        bool is_inner = true;
        for (int axis = 0; axis < a.grid.dimension; ++axis) {
          const Index at = a.grid.position(static_cast<Index>(cell.first), axis);
          is_inner =
              is_inner && (a.grid.extents[axis] < 3 || (at > 0 && at < a.grid.extents[axis] - 1));
        }
        parts[sinks] += is_inner ? a.sinks()[cell.first] : 0;
      });
  const double sink = max(totals[sinks], 0.0);
  double squares = 0;
  for (int axis = 0; axis < a.grid.dimension; ++axis) {
    if (a.grid.extents[axis] > 1) {
      const double wave =
          max(std::acos(-1.0) / a.grid.extents[axis], min(std::sqrt(sink / totals[axis]), 2.0));
      squares +=
          std::pow(totals[max_dimension + axis] * wave / (totals[axis] * wave * wave + sink), 2);
    }
  }
  return std::sqrt(squares);
}

} // namespace anisoflux::detail
