#pragma once

#include "linalg/structured/runs.hpp"
#include "support/unroll.hpp"

namespace anisoflux::detail {

/// Adds Σ c (xᵢ − xⱼ) over the neighbours of each cell of a run to `y`. The run's values are stored
/// from `place` on.
template <int Length>
KOKKOS_FORCEINLINE_FUNCTION void add_outflows(const GridStencil& a, const Run<>& run, Index place,
                                              const float* x, float* y) {
  const float* const own = x + run.first;
  // A conductance lies with the cell that its offset starts from.
  const auto add = [&](const float* c, int starts_there, int begin, int end, std::ptrdiff_t shift) {
    const std::ptrdiff_t at = starts_there * shift;
    for_cells<Length>(begin, end,
                      [&](std::ptrdiff_t k) { y[k] += c[k + at] * (own[k] - own[k + shift]); });
  };
  const auto reach = [&](const float* c, int starts_there, const Offset& offset, int sign) {
    return run.reach(offset, sign, [&](int k, std::ptrdiff_t shift) {
      y[k] += c[k + starts_there * shift] * (own[k] - own[k + shift]);
    });
  };
  for (int n = 0; n < a.count; ++n) {
    const float* const c = a.conductances(n) + place;
    const Stretch up = reach(c, 0, a.offsets[n], 1);
    const Stretch down = reach(c, 1, a.offsets[n], -1);
    const int begin = max(up.begin, down.begin);
    const int end = max(begin, min(up.end, down.end));
    for_cells<Length>(begin, end, [&](std::ptrdiff_t k) {
      y[k] +=
          c[k] * (own[k] - own[k + up.shift]) + c[k + down.shift] * (own[k] - own[k + down.shift]);
    });
    for (int side = 0; side < 4 && end - begin < run.count; ++side) {
      const Stretch& rest = side < 2 ? up : down;
      add(c, side / 2, side % 2 == 0 ? rest.begin : max(end, rest.begin),
          side % 2 == 0 ? min(begin, rest.end) : rest.end, rest.shift);
    }
  }
  for (int face = 0; face < a.one_way_count; ++face) {
    const float* const c = a.one_way(face) + place;
    Offset offset;
    offset.add(a.grid, face / 2, 2 * (face % 2) - 1);
    const Stretch stretch = reach(c, 0, offset, 1);
    add(c, 0, stretch.begin, stretch.end, stretch.shift);
  }
}

/// Floats in a CPU's vector register, at any float's address.
#if defined(__CUDACC__) || defined(__HIPCC__) || defined(SYCL_LANGUAGE_VERSION)
using Floats = float;
#elif defined(__AVX__)
using Floats [[gnu::vector_size(32), gnu::aligned(4)]] = float;
#else
using Floats [[gnu::vector_size(16), gnu::aligned(4)]] = float;
#endif

/// The rows whose sums a CPU keeps in its registers.
inline constexpr int block_registers = 4;
inline constexpr int block_rows = block_registers * sizeof(Floats) / sizeof(float);

/// Sets `y` to A x in `block_rows` rows from `own` on, which have all their neighbours in the
/// array.
KOKKOS_FORCEINLINE_FUNCTION void multiply_block(const GridStencil& a, std::ptrdiff_t place,
                                                const float* own, float* y, bool reads_ahead) {
  const auto at = [](const float* first, int k) {
    return reinterpret_cast<const Floats*>(first)[k];
  };
  // A large stencil has more arrays than the hardware's prefetcher can follow.
  const auto read_next_blocks = [&](const float* values) {
    if (reads_ahead) {
      read_ahead_of(values, block_rows, 2 * sizeof(float) * block_rows);
    }
  };
  Floats centre[block_registers];
  Floats sums[block_registers];
  for (int k = 0; k < block_registers; ++k) {
    centre[k] = at(own, k);
    sums[k] = at(a.sinks() + place, k) * centre[k];
  }
  const float* c = a.conductances(0) + place;
  for (int n = 0; n < a.count; ++n, c += a.pitch) {
    const std::ptrdiff_t shift = a.offsets[n].shift;
    read_next_blocks(c);
    read_next_blocks(c - shift);
    ANISOFLUX_UNROLL
    for (int k = 0; k < block_registers; ++k) {
      sums[k] += at(c, k) * (centre[k] - at(own + shift, k)) +
                 at(c - shift, k) * (centre[k] - at(own - shift, k));
    }
  }
  for (int face = 0; face < a.one_way_count; ++face, c += a.pitch) {
    const std::ptrdiff_t shift = std::ptrdiff_t{2 * (face % 2) - 1} * a.grid.strides[face / 2];
    read_next_blocks(c);
    ANISOFLUX_UNROLL
    for (int k = 0; k < block_registers; ++k) {
      sums[k] += at(c, k) * (centre[k] - at(own + shift, k));
    }
  }
  for (int k = 0; k < block_registers; ++k) {
    reinterpret_cast<Floats*>(y)[k] = sums[k];
  }
}

/// Sets `y` to A x on a run.
template <int Length>
KOKKOS_FORCEINLINE_FUNCTION void multiply_run(const GridStencil& a, const Run<>& run, Index place,
                                              const float* x, float* y) {
  const float* const own = x + run.first;
  if constexpr (Length >= block_rows) {
    if (run.count >= block_rows && !a.grid.wraps && run.first >= a.reach &&
        run.first + run.count + a.reach <= a.grid.rows) {
      for (int next = 0; next < run.count; next += block_rows) {
        const int k = min(next, run.count - block_rows); // the last block overlaps
        multiply_block(a, place + k, own + k, y + k, a.layers.dropped == 0 && place == run.first);
      }
      return;
    }
  }
  const float* const sinks = a.sinks() + place;
  for_cells<Length>(0, run.count, [&](std::ptrdiff_t k) { y[k] = sinks[k] * own[k]; });
  add_outflows<Length>(a, run, place, x, y);
}

/// Σ a[k] b[k]
template <int Length>
KOKKOS_FORCEINLINE_FUNCTION double dot_of_run(const float* a, const float* b, int count) {
  constexpr int lanes = Length == 1 ? 1 : 16;
  float partial[lanes] = {};
  int k = 0;
  for (; k + lanes <= count; k += lanes) {
    for_lanes<lanes>([&](int lane) { partial[lane] += a[k + lane] * b[k + lane]; });
  }
  double total = 0;
  for (; k < count; ++k) {
    total += a[k] * b[k];
  }
  for (int lane = 0; lane < lanes; ++lane) {
    total += partial[lane];
  }
  return total;
}

/// One pass over a stencil. It writes y, which is padded, and no other vector.
struct Sweep {
  enum class Kind {
    /// y = A x. Its sums are x·y and x·b.
    product,
    /// y = b − A x
    residual,
    /// y = x + weight M⁻¹(b − A x), where a null x stands for zero. Its sum is y·other.
    relaxation
  };

  Kind kind;
  GridStencil a;
  Runs runs;
  const float* b;
  const float* x;
  float* y;
  /// M⁻¹, by stored row.
  const float* inverses = nullptr;
  float weight = 0;
  const float* other = nullptr;

  /// `totals` may be null.
  template <int Length> KOKKOS_FORCEINLINE_FUNCTION void take(Index item, double* totals) const {
    const Run<> run = runs.of<Length>(a.grid, item);
    const std::ptrdiff_t i = run.first;
    const auto each = [&](const auto& body) { for_cells<Length>(0, run.count, body); };
    const Index place =
        runs.places != nullptr ? runs.places[item] : a.layers.place(static_cast<Index>(i));
    const float* const scales = kind == Kind::relaxation ? inverses + place : nullptr;
    const float factor = weight;
    float product[Length];
    if (x == nullptr) {
      each([&](std::ptrdiff_t k) { y[i + k] = factor * scales[k] * b[i + k]; });
    } else {
      multiply_run<Length>(a, run, place, x, product);
      if (kind == Kind::product) {
        each([&](std::ptrdiff_t k) { y[i + k] = product[k]; });
      } else if (kind == Kind::residual) {
        each([&](std::ptrdiff_t k) { y[i + k] = b[i + k] - product[k]; });
      } else {
        each([&](std::ptrdiff_t k) {
          y[i + k] = x[i + k] + factor * scales[k] * (b[i + k] - product[k]);
        });
      }
    }
    for (Index k = a.grid.rows; item == 0 && k % slice_rows != 0; ++k) {
      y[k] = 0;
    }
    if (totals != nullptr) {
      totals[0] += dot_of_run<Length>(y + i, (kind == Kind::product ? x : other) + i, run.count);
      if (kind == Kind::product) {
        totals[1] += dot_of_run<Length>(x + i, b + i, run.count);
      }
    }
  }
};

/// Launches a sweep, whose `runs` must be those of the target. It leaves its sums in `totals`, if
/// that is not empty.
void launch(const ExecutionSpace& space, Target target, const Sweep& sweep,
            const Array<double>& totals = {});

} // namespace anisoflux::detail
