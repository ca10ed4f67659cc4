#include "linalg/dense_inverse.hpp"

namespace anisoflux::detail {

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
          for (Index k = matrix.begins(row); k < matrix.ends(row); ++k) {
            inverse(row, matrix.columns(k)) += matrix.values(k);
          }
        });
        for (Index p = 0; p < size; ++p) {
          double diagonal = 0;
          for (Index k = matrix.begins(p); k < matrix.ends(p); ++k) {
            diagonal += matrix.columns(k) == p ? matrix.values(k) : 0;
          }
          const double pivot = inverse(p, p);
          const double factor = math::fabs(pivot) > 4 * epsilon * diagonal ? 1 / pivot : 0;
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
