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

void invert(const ExecutionSpace& space, const Rows& matrix, const Table<double>& inverse) {
  using Policy = Kokkos::TeamPolicy<ExecutionSpace>;
  const Index size = matrix.count();
  // Gauss-Jordan elimination in place, by one team with a column to a thread.
  Kokkos::parallel_for(
      "anisoflux::linalg::invert", Policy(space, 1, Kokkos::AUTO),
      KOKKOS_LAMBDA(const Policy::member_type& team) {
        const auto each = [&](const auto& body) {
          for (Index i = team.team_rank(); i < size; i += team.team_size()) {
            body(i);
          }
          team.team_barrier();
        };
        each([&](Index row) {
          for (Index column = 0; column < size; ++column) {
            inverse(row, column) = 0;
          }
          matrix.for_entries(row, [&](Index j, double value) { inverse(row, j) += value; });
        });
        for (Index p = 0; p < size; ++p) {
          const double pivot = inverse(p, p);
          const double factor =
              math::fabs(pivot) > 4 * epsilon * matrix.entry(p, p) ? 1 / pivot : 0;
          each([&](Index column) {
            if (column != p) {
              const double scaled = factor * inverse(p, column);
              for (Index row = 0; row < size; ++row) {
                inverse(row, column) -= inverse(row, p) * scaled;
              }
              inverse(p, column) = scaled;
            }
          });
          each([&](Index row) { inverse(row, p) = row == p ? factor : -factor * inverse(row, p); });
        }
      });
}

} // namespace anisoflux::detail
