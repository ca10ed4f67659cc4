#pragma once

// What the builders of a pattern and of its values share.

#include "support/kernels.hpp"
#include "support/lower_bound.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// Collects a row's columns, ascending and without repeats, in device memory.
struct ColumnSet {
  Index* columns;
  int count = 0;

  /// For a term without a column.
  KOKKOS_FUNCTION static void skip() {}

  KOKKOS_FUNCTION void insert(Index column) {
    const int place = lower_bound(columns, count, column);
    if (place < count && columns[place] == column) {
      return;
    }
    for (int k = count++; k > place; --k) {
      columns[k] = columns[k - 1];
    }
    columns[place] = column;
  }
};

/// One row of a matrix, for the one thread that writes it.
class MatrixRow {
public:
  KOKKOS_FUNCTION MatrixRow(const SparseMatrix& matrix, Index row)
      : columns_(matrix.columns.data() + matrix.offsets(row)),
        values_(matrix.values.data() + matrix.offsets(row)),
        count_(matrix.offsets(row + 1) - matrix.offsets(row)) {}

  KOKKOS_FUNCTION int length() const { return count_; }
  KOKKOS_FUNCTION double& operator[](int place) const { return values_[place]; }

  KOKKOS_FUNCTION void clear() const {
    for (int k = 0; k < count_; ++k) {
      values_[k] = 0;
    }
  }

  /// The row must have that column.
  KOKKOS_FORCEINLINE_FUNCTION void add(Index column, double value) const {
    values_[min(lower_bound(columns_, count_, column), count_ - 1)] += value;
  }

private:
  const Index* columns_;
  double* values_;
  int count_;
};

} // namespace anisoflux::detail
