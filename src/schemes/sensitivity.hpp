#pragma once

#include "schemes/discrete_problem.hpp"

namespace anisoflux::detail {

/// A solution, or an adjoint one, in the unknowns and in the cells. Only `hybrid` tells them apart.
struct State {
  Array<const double> x;
  Array<const double> cell_values;
};

/// For `hybrid`: the right-hand side of the adjoint system for the functional Σ weights(K) u(K).
void condense_functional(const ExecutionSpace& space, const DiscreteProblem& problem,
                         const Array<const double>& weights, const Array<double>& rhs);

/// For `hybrid`: the cell values of the adjoint solution.
void adjoint_cell_values(const ExecutionSpace& space, const DiscreteProblem& problem,
                         const Array<const double>& weights, const Array<const double>& adjoint,
                         const Array<double>& cell_values);

/// The functional's derivative by a factor on each cell's tensor. Every cell must have a form.
void tensor_derivatives(const ExecutionSpace& space, const DiscreteProblem& problem,
                        const State& solution, const State& adjoint,
                        const Array<double>& derivatives);

} // namespace anisoflux::detail
