#include "linalg/transpose.hpp"

#include "linalg/linear_engine.hpp"

namespace anisoflux::detail {
namespace {

struct MatrixEntries {
  SparseMatrix matrix;

  template <class Visit> KOKKOS_FUNCTION void operator()(Index row, const Visit& visit) const {
    for (Index k = matrix.offsets(row); k < matrix.offsets(row + 1); ++k) {
      visit(matrix.columns(k), matrix.values(k));
    }
  }
};

} // namespace

SparseMatrix transpose(const ExecutionSpace& space, const SparseMatrix& matrix) {
  const auto result = transpose_entries<double>(space, MatrixEntries{matrix}, matrix.rows(),
                                                matrix.rows(), native_target);
  return {result.offsets, result.columns, result.values};
}

} // namespace anisoflux::detail
