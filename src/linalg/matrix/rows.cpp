#include "linalg/matrix/rows.hpp"

#include "linalg/linear_engine.hpp"
#include "linalg/matrix/transpose.hpp"

namespace anisoflux::detail {

double magnitude_squares(const ExecutionSpace& space, const Rows& matrix, const Subset& rows,
                         const Array<const double>& x, double factor) {
  return sum(
      space, "anisoflux::linalg::rounding_level", rows.count, KOKKOS_LAMBDA(Index i) {
        double magnitude = 0;
        matrix.for_entries(rows[i], [&](Index j, double a) { magnitude += math::fabs(a * x(j)); });
        return (factor * magnitude) * (factor * magnitude);
      });
}

SparseMatrix transpose(const ExecutionSpace& space, const SparseMatrix& matrix) {
  const auto result = transpose_entries<double>(space, rows_of(matrix), matrix.rows(),
                                                matrix.rows(), native_target);
  return {result.offsets, result.columns, result.values};
}

} // namespace anisoflux::detail
