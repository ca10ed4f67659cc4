#pragma once

// How the closed form's solution responds to rounding, to its stabilisation and to its tensors.

#include "schemes/box/formulas.hpp"

namespace anisoflux::detail {

/// As ExactMatrix::magnitude, from the two-point part of the fluxes.
double box_magnitude(const ExecutionSpace& space, const BoxProblem& problem,
                     const Array<const double>& x, double factor);

/// `load` plus Su, as in Discretization::find_shift.
void box_stabilisation(const ExecutionSpace& space, const BoxProblem& problem,
                       const BoxState& state, const Table<const double>& gradients,
                       const Array<const double>& load, const Array<double>& result);

/// Values, with their gradients if the tensor is full.
struct BoxSolution {
  BoxState state;
  Table<const double> gradients;
};

/// Minus the derivative of a(u, v) by a factor on each cell's tensor, without a flow.
void box_tensor_derivatives(const ExecutionSpace& space, const BoxProblem& problem,
                            const BoxSolution& u, const BoxSolution& v,
                            const Array<double>& result);

} // namespace anisoflux::detail
