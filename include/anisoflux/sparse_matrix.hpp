#pragma once

/// @file
/// The library's matrix type.

#include <anisoflux/views.hpp>

namespace anisoflux {

/// A square matrix in compressed rows, with ascending columns in each row. `crs_matrix.hpp`
/// converts to and from Kokkos Kernels' type without a copy.
struct SparseMatrix {
  /// Where each row starts in `columns` and `values`, followed by where the last one ends.
  Array<const Index> offsets;
  /// The column of each entry.
  Array<const Index> columns;
  /// The value of each entry.
  Array<double> values;

  /// The number of rows, and of columns.
  Index rows() const { return offsets.extent(0) == 0 ? 0 : offsets.extent_int(0) - 1; }
  /// The number of entries.
  Index nonzeros() const { return columns.extent_int(0); }
};

} // namespace anisoflux
