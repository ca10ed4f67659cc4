#pragma once

#include "linalg/structured/halving.hpp"

namespace anisoflux::detail {

/// Halves one axis of a stencil. The interpolation P comes from the stencil itself, summed across
/// that axis (Dendy, J. Comput. Phys. 48, 1982), and the coarse stencil is PᵀAP.
class Semicoarsening {
public:
  Semicoarsening(const ExecutionSpace& space, const StencilShape& fine, int axis, Target target);

  const Halving& halving() const { return halving_; }
  /// With half the stored layers, if it is the last axis that is halved.
  const StencilShape& coarse_shape() const { return coarse_shape_; }

  /// Sets the interpolation and the coarse stencil `to` from the fine one. The two `scratch`
  /// vectors are as long as the stored fine layers, and padded.
  void build(const GridStencil& from, const GridStencil& to,
             const std::array<float*, 2>& scratch) const;

private:
  ExecutionSpace space_;
  Target target_;
  Halving halving_;
  /// Between the stored layers.
  Halving stored_;
  StencilShape coarse_shape_;
  Array<float> weights_;
  /// For each coarse offset, and for a step of −1, 0 and 1 along the axis: the fine offset with the
  /// same steps across it, counted from 1 and negative for an opposite; or 0.
  Array<int> sources_;
};

} // namespace anisoflux::detail
