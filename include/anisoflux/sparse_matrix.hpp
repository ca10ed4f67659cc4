#pragma once

#include <anisoflux/views.hpp>

namespace anisoflux {

/// A square matrix in compressed rows, with ascending columns in each row. `crs_matrix.hpp`
/// converts to and from Kokkos Kernels' type without a copy.
struct SparseMatrix {
  Array<const Index> offsets;
  Array<const Index> columns;
  Array<double> values;

  Index rows() const { return offsets.extent(0) == 0 ? 0 : offsets.extent_int(0) - 1; }
  Index nonzeros() const { return columns.extent_int(0); }
};

} // namespace anisoflux
