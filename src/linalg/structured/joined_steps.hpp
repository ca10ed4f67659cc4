#pragma once

// Steps of a cycle for a GPU, each of which does the work of several sweeps and transfers in one
// launch. A thread works out the values that it needs of the earlier ones, instead of reading them.

#include "linalg/structured/halving.hpp"

namespace anisoflux::detail {

/// Halvings that follow each other, the finest first. P is the product of their interpolations.
struct HalvingChain {
  static constexpr int longest = 3;

  int count = 0;
  Halving halvings[longest];
};

/// An approximate solution x of A x = b.
struct StencilIterate {
  GridStencil a;
  /// M⁻¹, by stored row.
  const float* inverses;
  const float* b;
  /// If it is null, x is that of a first sweep from zero: `first_weight` M⁻¹b.
  const float* x;
  float first_weight;
};

/// to = Pᵀ from
void restrict_along(const ExecutionSpace& space, const HalvingChain& chain, const float* from,
                    float* to);

/// to = Pᵀ (b − A x)
void restrict_residual(const ExecutionSpace& space, const HalvingChain& chain,
                       const StencilIterate& iterate, float* to);

/// to = P from, or to += P from
void interpolate_along(const ExecutionSpace& space, const HalvingChain& chain, const float* from,
                       float* to, bool adds);

/// y = v + weight M⁻¹(b − A v), where v is x + P `correction`, or x if the chain is empty.
struct CorrectedSweep {
  StencilIterate iterate;
  float weight;
  /// Padded.
  float* y;
  HalvingChain chain{};
  const float* correction = nullptr;
  const float* other = nullptr;
};

/// It leaves y·other in `total`, if that is not empty.
void launch(const ExecutionSpace& space, const CorrectedSweep& sweep,
            const Array<double>& total = {});

} // namespace anisoflux::detail
