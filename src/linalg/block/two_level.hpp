#pragma once

#include "linalg/operator.hpp"

#include <memory>

namespace anisoflux::detail {

/// A preconditioner for a matrix of dense blocks of 3 or 6 rows, whose first unknowns are the means
/// of u and whose others describe its variation. It sweeps over the blocks by Gauss–Seidel,
/// corrects the means by a cycle of multigrid, and sweeps back. It is symmetric if the matrix is.
///
/// The columns must ascend in each row, and the pattern must be symmetric.
std::unique_ptr<ApproximateInverse<double>> make_two_level(const ExecutionSpace& space,
                                                           const SparseMatrix& matrix,
                                                           int block_size, Symmetry symmetry);

} // namespace anisoflux::detail
