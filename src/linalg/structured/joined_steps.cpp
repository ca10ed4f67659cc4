#include "linalg/structured/joined_steps.hpp"

#include "support/sums.hpp"

namespace anisoflux::detail {
namespace {

/// The entries of a row of one halving's P or Pᵀ.
struct TransferRow {
  int count = 1;
  Index columns[3];
  float weights[3] = {1, 0, 0};

  KOKKOS_FUNCTION explicit TransferRow(Index first) : columns{first, 0, 0} {}

  KOKKOS_FUNCTION void add(std::ptrdiff_t column, float weight) {
    columns[count] = static_cast<Index>(column);
    weights[count++] = weight;
  }
};

KOKKOS_FUNCTION TransferRow restriction_row(const Halving& halving, Index row) {
  const CoarseRun run = halving.run<1>(row);
  const Index place = halving.layers.place(row);
  TransferRow entries(run.fine);
  if (run.to_between[1] != 0) {
    entries.add(run.fine + run.to_between[1], halving.weights[0][place]);
  }
  if (run.to_between[0] != 0) {
    entries.add(run.fine + run.to_between[0], halving.weights[1][place + run.to_coarse[0]]);
  }
  return entries;
}

KOKKOS_FUNCTION TransferRow interpolation_row(const Halving& halving, Index row) {
  const Index stride = halving.fine.strides[halving.axis];
  const Index extent = halving.coarse.extents[halving.axis];
  const Index layer = row / stride;
  const Index outer = layer / halving.fine.extents[halving.axis];
  const Index at = layer - outer * halving.fine.extents[halving.axis];
  const Index below = row + (outer * extent + at / 2 - layer) * stride;
  TransferRow entries(below);
  if (at % 2 == 1) {
    const Index place = halving.layers.place(below);
    entries.weights[0] = halving.weights[0][place];
    const Index round = halving.fine.periodic[halving.axis] ? (extent - 1) * stride : 0;
    entries.add(at / 2 + 1 < extent ? below + stride : below - round, halving.weights[1][place]);
  }
  return entries;
}

/// A row of a product of `longest` matrices, times the vector `value(column)`. Their rows are
/// `row_of(n, row)`, from the left.
template <int N = 0, class RowOf, class Value>
KOKKOS_FORCEINLINE_FUNCTION float through_chain(Index row, const RowOf& row_of,
                                                const Value& value) {
  if constexpr (N == HalvingChain::longest) {
    return value(row);
  } else {
    const TransferRow entries = row_of(N, row);
    float total = 0;
    for (int k = 0; k < entries.count; ++k) {
      total += entries.weights[k] * through_chain<N + 1>(entries.columns[k], row_of, value);
    }
    return total;
  }
}

template <class Value>
KOKKOS_FORCEINLINE_FUNCTION float restricted(const HalvingChain& chain, Index row,
                                             const Value& value) {
  const auto row_of = [&](int n, Index at) {
    return n < chain.count ? restriction_row(chain.halvings[chain.count - 1 - n], at)
                           : TransferRow(at);
  };
  return through_chain(row, row_of, value);
}

KOKKOS_FUNCTION float interpolated(const HalvingChain& chain, Index row, const float* coarse) {
  const auto row_of = [&](int n, Index at) {
    return n < chain.count ? interpolation_row(chain.halvings[n], at) : TransferRow(at);
  };
  return through_chain(row, row_of, [&](Index column) { return coarse[column]; });
}

KOKKOS_FORCEINLINE_FUNCTION float value_in(const StencilIterate& iterate, Index row) {
  return iterate.x != nullptr ? iterate.x[row]
                              : iterate.first_weight *
                                    iterate.inverses[iterate.a.layers.place(row)] * iterate.b[row];
}

/// A row of b − A v, where v is `own` in that row and `value(column)` in the others.
template <class Value>
KOKKOS_FORCEINLINE_FUNCTION float residual_in(const StencilIterate& iterate, Index row, float own,
                                              const Value& value) {
  const GridStencil& a = iterate.a;
  const Run<> cell(a.grid, row, 1);
  const Index place = a.layers.place(row);
  float product = a.sinks()[place] * own;
  for (int n = 0; n < 2 * a.count; ++n) {
    bool is_across = false;
    std::ptrdiff_t shift = 0;
    const Stretch stretch =
        cell.reach(a.offsets[n / 2], 1 - 2 * (n % 2), [&](int, std::ptrdiff_t wrapped) {
          is_across = true;
          shift = wrapped;
        });
    if (is_across || stretch.begin < stretch.end) {
      shift = is_across ? shift : stretch.shift;
      product += a.conductances(n / 2)[place + n % 2 * shift] *
                 (own - value(static_cast<Index>(row + shift)));
    }
  }
  return iterate.b[row] - product;
}

struct CorrectedRows {
  CorrectedSweep sweep;

  KOKKOS_FUNCTION void operator()(Index row, double* totals = nullptr) const {
    const StencilIterate& iterate = sweep.iterate;
    const auto value = [&](Index at) {
      return value_in(iterate, at) +
             (sweep.chain.count == 0 ? 0 : interpolated(sweep.chain, at, sweep.correction));
    };
    const float own = value(row);
    const float result = own + sweep.weight * iterate.inverses[iterate.a.layers.place(row)] *
                                   residual_in(iterate, row, own, value);
    sweep.y[row] = result;
    for (Index k = iterate.a.grid.rows; row == 0 && k % slice_rows != 0; ++k) {
      sweep.y[k] = 0;
    }
    if (totals != nullptr) {
      totals[0] += result * sweep.other[row];
    }
  }
};

Index coarse_rows_of(const HalvingChain& chain) {
  return chain.halvings[chain.count - 1].coarse.rows;
}

} // namespace

void restrict_along(const ExecutionSpace& space, const HalvingChain& chain, const float* from,
                    float* to) {
  for_each(
      space, "anisoflux::linalg::stencil_restrict", coarse_rows_of(chain),
      KOKKOS_LAMBDA(Index row) {
        to[row] = restricted(chain, row, [&](Index fine) { return from[fine]; });
      });
}

void restrict_residual(const ExecutionSpace& space, const HalvingChain& chain,
                       const StencilIterate& iterate, float* to) {
  for_each(
      space, "anisoflux::linalg::stencil_restrict_residual", coarse_rows_of(chain),
      KOKKOS_LAMBDA(Index row) {
        const auto value = [&](Index at) { return value_in(iterate, at); };
        to[row] = restricted(
            chain, row, [&](Index fine) { return residual_in(iterate, fine, value(fine), value); });
      });
}

void interpolate_along(const ExecutionSpace& space, const HalvingChain& chain, const float* from,
                       float* to, bool adds) {
  for_each(
      space, "anisoflux::linalg::stencil_interpolate", chain.halvings[0].fine.rows,
      KOKKOS_LAMBDA(Index row) {
        to[row] = (adds ? to[row] : 0) + interpolated(chain, row, from);
      });
}

void launch(const ExecutionSpace& space, const CorrectedSweep& sweep, const Array<double>& total) {
  const char* const label = sweep.chain.count == 0 ? "anisoflux::linalg::stencil_start_relax"
                                                   : "anisoflux::linalg::stencil_correct_relax";
  if (total.extent(0) == 0) {
    for_each(space, label, sweep.iterate.a.grid.rows, CorrectedRows{sweep});
  } else {
    sums_into(space, label, sweep.iterate.a.grid.rows, CorrectedRows{sweep}, total);
  }
}

} // namespace anisoflux::detail
