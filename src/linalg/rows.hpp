#pragma once

#include "linalg/storage.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// Compressed rows that may have gaps between them, so that threads can write them in one pass.
/// Columns come in any order, and repeated ones add up.
struct Rows {
  Array<const Index> begins;
  Array<const Index> ends;
  Array<const Index> columns;
  Array<const double> values;
  std::int64_t nonzeros = 0;

  KOKKOS_FUNCTION Index count() const { return ends.extent_int(0); }
};

inline Rows rows_of(const SparseMatrix& matrix) {
  if (matrix.rows() == 0) {
    return {};
  }
  return {matrix.offsets, Array<const Index>(matrix.offsets, std::make_pair(1, matrix.rows() + 1)),
          matrix.columns, matrix.values, matrix.nonzeros()};
}

} // namespace anisoflux::detail
