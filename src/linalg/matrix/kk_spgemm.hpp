#pragma once

// Kokkos Kernels' product of two sparse matrices, and its sort, which that product needs too. Both
// use a vendor's library if Kokkos Kernels was built with one.

#include "support/kernels.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// left × right, which is `width` columns wide. Columns ascend in each row of all three. On a GPU
/// the last bits of the values may differ from run to run.
SparseMatrix kk_multiply(const ExecutionSpace& space, const SparseMatrix& left,
                         const SparseMatrix& right, Index width);

/// Sorts the entries of each row by their columns.
void kk_sort_rows(const ExecutionSpace& space, const Array<const Index>& offsets,
                  const Array<Index>& columns, const Array<double>& values);

} // namespace anisoflux::detail
