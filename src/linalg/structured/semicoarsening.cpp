#include "linalg/structured/semicoarsening.hpp"

#include "linalg/structured/neighbours.hpp"
#include "linalg/structured/sweep.hpp"
#include "support/transfer.hpp"

#include <algorithm>
#include <map>

namespace anisoflux::detail {
namespace {

/// Sets the weights, and for each interpolated cell its diagonal entry and the share of a constant
/// that the weights lose.
template <int Length> struct FindWeights {
  GridStencil a;
  Halving halving;
  float* diagonal;
  float* losses;

  KOKKOS_FUNCTION void operator()(Index item) const {
    if (halving.axis == 0) {
      take<2>(halving.run<Length>(item));
    } else {
      take<1>(halving.run<Length>(item));
    }
  }

  template <int Step> KOKKOS_FORCEINLINE_FUNCTION void take(const CoarseRun& run) const {
    const auto each = [&](const auto& body) { for_cells<Length>(0, run.count, body); };
    float* const own = halving.weights[0] + run.first;
    float* const next = halving.weights[1] + run.first;
    each([&](std::ptrdiff_t k) { losses[run.fine + k * Step] = own[k] = next[k] = 0; });
    if (run.to_between[1] == 0) {
      return;
    }
    const Run<Step> between(a.grid, run.fine + static_cast<Index>(run.to_between[1]), run.count);
    float by_step[3][Length];
    each([&](std::ptrdiff_t k) { by_step[0][k] = by_step[1][k] = by_step[2][k] = 0; });
    for_neighbours<Length>(a, between, [&](const Offset& offset, int sign, const float* c) {
      float* const total = by_step[1 + sign * offset.steps[halving.axis]];
      each([&](std::ptrdiff_t k) { total[k] += c[k]; });
    });

    const bool has_next = run.to_coarse[1] != 0 || a.grid.periodic[halving.axis];
    const float* const sinks = a.sinks() + between.first;
    const float* const below = a.sinks() + run.fine;
    // The kept cell above is two fine layers on, or the first of a periodic axis.
    const std::ptrdiff_t to_above =
        run.to_coarse[1] > 0 ? 2 * run.to_between[1] : 2 * run.to_coarse[1];
    const float* const above = below + (has_next ? to_above : 0);
    each([&](std::ptrdiff_t k) {
      const float sink = sinks[k * Step];
      diagonal[between.first + k * Step] = sink + by_step[0][k] + by_step[1][k] + by_step[2][k];
      // A sink that the line shares, as along a Dirichlet side, is balanced across the line.
      const float excess = max(sink - max(min(below[k * Step], above[k * Step]), 0.0F), 0.0F);
      const float down = max(by_step[0][k], 0.0F);
      const float up = max(by_step[2][k], 0.0F);
      const float total = down + up + excess;
      const float inverse = 1 / max(total, float{least_float});
      own[k] = down * inverse;
      next[k] = up * inverse;
      losses[between.first + k * Step] = total > float{least_float} ? excess * inverse : 1;
    });
  }
};

template <int Length> struct CoarseStencil {
  GridStencil fine;
  GridStencil coarse;
  Halving halving;
  const float* diagonal;
  const int* sources;
  /// So many items share the offsets of a run: on a GPU each takes one, if an Index can count them.
  int parts = Length > 1 ? 1 : max(1, min(coarse.count, max_index / halving.items));

  KOKKOS_FUNCTION void operator()(Index item) const {
    const CoarseRun run = halving.run<Length>(item % halving.items);
    if (halving.axis == 0) {
      take<2>(run, item / halving.items);
    } else {
      take<1>(run, item / halving.items);
    }
  }

  template <int Step>
  KOKKOS_FORCEINLINE_FUNCTION void fetch(const Run<Step>& run, int source, float* to) const {
    if (source == 0) {
      for_cells<Length>(0, run.count, [&](std::ptrdiff_t k) { to[k] = 0; });
    } else {
      fetch_conductances<Length>(fine, run, max(source, -source) - 1, source < 0 ? -1 : 1, to);
    }
  }

  template <int Step> KOKKOS_FORCEINLINE_FUNCTION void take(const CoarseRun& run, int part) const {
    const auto each = [&](const auto& body) { for_cells<Length>(0, run.count, body); };
    const int axis = halving.axis;
    const Run<> cells(coarse.grid, run.first, run.count);
    const Run<Step> kept(fine.grid, run.fine, run.count);
    float from_kept[Length];
    float sideways[Length];
    float onward[Length];
    float far_weights[Length];
    for (int n = part; n < coarse.count; n += parts) {
      // NOLINTNEXTLINE(bugprone-signed-char-misuse): a small number, and no character
      const int step = coarse.offsets[n].steps[axis];
      const int* const source = sources + 3 * n + 1;
      float* const result = coarse.conductances(n) + run.first;
      fetch(kept, step == 0 ? source[0] : 0, result);
      for (int side = step > 0 ? 1 : 0; side < (step < 0 ? 1 : 2); ++side) {
        const int way = 2 * side - 1;
        fetch(kept, source[way], from_kept);
        if (run.to_between[side] == 0) {
          // Only at the seam of an odd periodic axis do two kept cells touch.
          each([&](std::ptrdiff_t k) { result[k] += step == 0 ? 0 : from_kept[k]; });
          continue;
        }
        const Run<Step> between(fine.grid, run.fine + static_cast<Index>(run.to_between[side]),
                                run.count);
        Offset across = coarse.offsets[n];
        across.add(coarse.grid, axis, -step);
        if (is_null(across)) {
          each([&](std::ptrdiff_t k) { sideways[k] = -diagonal[between.first + k * Step]; });
        } else {
          fetch(between, source[0], sideways);
        }
        fetch(between, source[step == 0 ? -way : way], onward);
        // The weights of the cells between lie with the coarse cell below them.
        across.add(coarse.grid, axis, side - 1);
        cells.template fetch<Length>(halving.weights[step == 0 ? 1 - side : side], across, 1,
                                     far_weights);
        const float* const near_weights =
            halving.weights[1 - side] + run.first + (side == 0 ? run.to_coarse[0] : 0);
        each([&](std::ptrdiff_t k) {
          result[k] += from_kept[k] * far_weights[k] +
                       near_weights[k] * (sideways[k] * far_weights[k] + onward[k]);
        });
      }
    }
  }

  KOKKOS_FUNCTION bool is_null(const Offset& offset) const {
    bool moves = false;
    for (int i = 0; i < coarse.grid.dimension; ++i) {
      moves = moves || offset.steps[i] != 0;
    }
    return !moves;
  }
};

/// The number of each offset of a shape, counted from 1, and minus that for its opposite.
std::map<Offset::Steps, int> number_offsets(const StencilShape& shape) {
  std::map<Offset::Steps, int> numbers;
  for (int n = 0; n < shape.near; ++n) {
    Offset::Steps opposite = shape.offsets[n];
    std::transform(opposite.begin(), opposite.end(), opposite.begin(), std::negate<>());
    numbers[shape.offsets[n]] = n + 1;
    numbers[opposite] = -n - 1;
  }
  return numbers;
}

} // namespace

Semicoarsening::Semicoarsening(const ExecutionSpace& space, const StencilShape& fine, int axis,
                               Target target)
    : space_(space), target_(target), halving_(fine.grid, axis, target),
      stored_(fine.layers.shrink(fine.grid), axis, target), coarse_shape_{halving_.coarse, {}},
      weights_(allocate<float>(space, "anisoflux::linalg::stencil_weights",
                               2 * static_cast<std::size_t>(stored_.coarse.rows))) {
  halving_.weights[0] = stored_.weights[0] = weights_.data();
  halving_.weights[1] = stored_.weights[1] = weights_.data() + stored_.coarse.rows;
  const int last = fine.grid.dimension - 1;
  halving_.layers.rows = halving_.coarse.strides[last];
  halving_.layers.middle = fine.layers.middle / (axis == last ? 2 : 1);
  halving_.layers.dropped = fine.layers.dropped / (axis == last ? 2 : 1);
  coarse_shape_.layers = halving_.layers;
  const auto numbers = number_offsets(fine);
  std::vector<int> sources;
  for (const Offset::Steps& steps : near_offsets(halving_.coarse, max_dimension)) {
    std::array<int, 3> found{};
    Offset::Steps source = steps;
    for (int step = -1; step <= 1; ++step) {
      source[axis] = static_cast<std::int8_t>(step);
      const auto entry = numbers.find(source);
      found[step + 1] = entry == numbers.end() ? 0 : entry->second;
    }
    if (found != std::array<int, 3>{}) {
      coarse_shape_.offsets.push_back(steps);
      sources.insert(sources.end(), found.begin(), found.end());
    }
  }
  coarse_shape_.near = static_cast<int>(coarse_shape_.offsets.size());
  sources_ = to_device(space, "anisoflux::linalg::stencil_sources", sources);
}

void Semicoarsening::build(const GridStencil& from, const GridStencil& to,
                           const std::array<float*, 2>& scratch) const {
  const GridStencil fine = from.stored();
  const GridStencil coarse = to.stored();
  float* const diagonal = scratch[0];
  float* const losses = scratch[1];
  with_run_length(target_, [&](auto length) {
    constexpr int cells = decltype(length)::value;
    for_each(space_, "anisoflux::linalg::stencil_weights", stored_.items,
             FindWeights<cells>{fine, stored_, diagonal, losses});
    const CoarseStencil<cells> product{fine, coarse, stored_, diagonal, sources_.data()};
    for_each(space_, "anisoflux::linalg::stencil_galerkin", product.parts * stored_.items, product);
  });
  // The coarse row sums are PᵀA P1, and P1 is 1 less the losses. No large terms cancel this way.
  float* const row_sums = diagonal;
  launch(space_, target_,
         Sweep{Sweep::Kind::residual, fine, Runs(fine, target_), fine.sinks(), losses, row_sums});
  launch(space_, target_, Transfer{Transfer::Kind::restriction, stored_, row_sums, coarse.sinks()});
}

} // namespace anisoflux::detail
