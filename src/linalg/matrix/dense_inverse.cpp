#include "linalg/matrix/dense_inverse.hpp"

#include <utility>

namespace anisoflux::detail {
namespace {

KOKKOS_INLINE_FUNCTION double reciprocal_pivot(double pivot, double diagonal) {
  return math::fabs(pivot) > 4 * epsilon * diagonal ? 1 / pivot : 0;
}

} // namespace

void invert(const ExecutionSpace& space, const Rows& matrix, const Table<double>& inverse) {
  const Index size = matrix.count();
  // Several threads would spend longer at the barriers than one does on the whole.
  for_each(
      space, "anisoflux::linalg::invert", 1, KOKKOS_LAMBDA(Index) {
        for (Index row = 0; row < size; ++row) {
          for (Index column = 0; column < size; ++column) {
            inverse(row, column) = 0;
          }
          matrix.for_entries(row, [&](Index j, double value) { inverse(row, j) += value; });
        }
        for (Index p = 0; p < size; ++p) {
          const double factor = reciprocal_pivot(inverse(p, p), matrix.entry(p, p));
          for (Index column = 0; column < size; ++column) {
            if (column != p) {
              const double scaled = factor * inverse(p, column);
              for (Index row = 0; row < size; ++row) {
                inverse(row, column) -= inverse(row, p) * scaled;
              }
              inverse(p, column) = scaled;
            }
          }
          for (Index row = 0; row < size; ++row) {
            inverse(row, p) = row == p ? factor : -factor * inverse(row, p);
          }
        }
      });
}

void invert_by_entries(const ExecutionSpace& space, const Rows& matrix,
                       const Array<const double>& diagonal, const Table<double>& inverse,
                       const Table<double>& spare) {
  const char* const label = "anisoflux::linalg::invert";
  const Index size = matrix.count();
  // Each pivot swaps the two, and the last must write to `inverse`.
  Table<double> from = size % 2 == 0 ? inverse : spare;
  Table<double> to = size % 2 == 0 ? spare : inverse;
  for_each(
      space, label, size * size,
      KOKKOS_LAMBDA(Index k) { from(k % size, k / size) = matrix.entry(k % size, k / size); });
  for (Index p = 0; p < size; ++p, std::swap(from, to)) {
    for_each(
        space, label, size * size, KOKKOS_LAMBDA(Index k) {
          const Index row = k % size;
          const Index column = k / size;
          const double factor = reciprocal_pivot(from(p, p), diagonal(p));
          const double scaled = column == p ? factor : factor * from(p, column);
          const double kept = column == p ? 0 : from(row, column);
          to(row, column) = row == p ? scaled : kept - from(row, p) * scaled;
        });
  }
}

} // namespace anisoflux::detail
