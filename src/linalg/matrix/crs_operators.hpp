#pragma once

// The caller's compressed rows as they stand, behind the interfaces of operator.hpp. A CPU thread
// takes a row at a time, and a GPU leaves the products to Kokkos Kernels.

#include "linalg/operator.hpp"

#include <memory>

namespace anisoflux::detail {

std::unique_ptr<ExactMatrix> make_exact_matrix(const ExecutionSpace& space,
                                               const SparseMatrix& matrix, Target target);

std::unique_ptr<Operator<double>> make_crs_operator(const ExecutionSpace& space,
                                                    const SparseMatrix& matrix, Target target);

} // namespace anisoflux::detail
