#pragma once

// The closed form applied to values of u. Gradients and drives are read only under a full tensor.

#include "schemes/box/formulas.hpp"

namespace anisoflux::detail {

/// Whether a gradient takes harmonic weights, or plain difference quotients.
enum class BoxGradient { harmonic, plain };

/// If `values` is not empty, it gets those of the state. Both are NaN in cells left out.
void box_gradients(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                   BoxGradient kind, const Table<double>& gradients,
                   const Array<double>& values = {});

/// The drives of the harmonic gradients, for a full tensor. With an empty `x` it may set only those
/// that `box_residual` reads.
void box_drives(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                const Table<double>& drives);

void box_fluxes(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                const Table<const double>& gradients, const Array<double>& fluxes);

/// Where a residual goes: one of the two is empty.
struct BoxResidual {
  double factor;
  Array<float> single;
  Array<double> exact;
};

/// `factor` times b less each cell's outflow and diagonal term. Returns the sum of the squares.
double box_residual(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                    const Table<const double>& drives, const Array<const double>& b,
                    const BoxResidual& result);

} // namespace anisoflux::detail
