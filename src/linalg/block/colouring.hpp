#pragma once

#include <anisoflux/sparse_matrix.hpp>

#include <vector>

namespace anisoflux::detail {

/// Splits the rows of a symmetric pattern into sets within which no two are coupled. Each set
/// ascends, and none depends on the number of threads.
std::vector<Array<const Index>> colour_rows(const ExecutionSpace& space,
                                            const SparseMatrix& matrix);

} // namespace anisoflux::detail
