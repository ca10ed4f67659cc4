#pragma once

/// @file
/// Conversions to and from Kokkos Kernels' matrix type. They are not part of anisoflux.hpp, because
/// Kokkos Kernels' headers are slow to compile.

#include <anisoflux/errors.hpp>
#include <anisoflux/sparse_matrix.hpp>

#include <KokkosSparse_CrsMatrix.hpp>

#include <string>

namespace anisoflux {

/// Kokkos Kernels' matrix in compressed rows. Its pattern is read-only, like a SparseMatrix's.
using CrsMatrix = KokkosSparse::CrsMatrix<double, const Index, Device, void, Index>;

/// The matrix as a CrsMatrix that shares its arrays.
inline CrsMatrix to_crs_matrix(const SparseMatrix& matrix) {
  return {"anisoflux::linalg::crs_matrix",
          matrix.rows(),
          matrix.rows(),
          matrix.nonzeros(),
          matrix.values,
          matrix.offsets,
          matrix.columns};
}

/// The matrix as a SparseMatrix that shares its arrays, so the ordinal and size types must both be
/// Index. Throws InputError if the matrix is not square.
template <class Ordinal, class MatrixDevice, class MemoryTraits, class Size>
SparseMatrix to_sparse_matrix(
    const KokkosSparse::CrsMatrix<double, Ordinal, MatrixDevice, MemoryTraits, Size>& matrix) {
  static_assert(std::is_same_v<const Ordinal, const Index> &&
                    std::is_same_v<const Size, const Index>,
                "the matrix's ordinal and size types must be anisoflux::Index");
  if (matrix.numRows() != matrix.numCols()) {
    throw InputError("the matrix must be square, and has " + std::to_string(matrix.numRows()) +
                     " rows and " + std::to_string(matrix.numCols()) + " columns");
  }
  return {matrix.graph.row_map, matrix.graph.entries, matrix.values};
}

} // namespace anisoflux
