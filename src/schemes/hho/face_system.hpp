#pragma once

// The system over the interior faces. Each has a block of rows, which say that the moments of what
// leaves one cell enter the other. All but the pattern come after build_local_systems.

#include "schemes/hho/local_system.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::detail {

SparseMatrix block_pattern(const ExecutionSpace& space, const HhoProblem& problem);
void assemble_block_rows(const ExecutionSpace& space, const HhoProblem& problem,
                         const SparseMatrix& matrix, bool is_symmetric);

/// Solves each cell for the given polynomials on its faces. An empty `x` stands for zero.
void solve_local_systems(const ExecutionSpace& space, const HhoProblem& problem,
                         const Array<const double>& x);
/// After solve_local_systems.
void collect_fields(const ExecutionSpace& space, const HhoProblem& problem,
                    const Array<const double>& x, const Fields& fields);
/// For each unknown, `factor` times the sum of a local vector over the face's two cells.
void sum_over_sides(const ExecutionSpace& space, const HhoProblem& problem,
                    HhoLocalSystem::Vector vector, double factor, const Array<double>& result);

/// The transpose of solve_local_systems, for the functional Σ weights(K) u(K).
void solve_local_adjoints(const ExecutionSpace& space, const HhoProblem& problem,
                          const Array<const double>& weights, const Array<const double>& adjoint);
/// As Discretization::differentiate.
void differentiate_cells(const ExecutionSpace& space, const HhoProblem& problem,
                         const Array<const double>& x, const Array<const double>& weights,
                         const Array<const double>& adjoint, const Array<double>& by_load,
                         const Array<double>& by_tensor);

} // namespace anisoflux::detail
