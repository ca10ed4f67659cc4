// The method of Jones and Plassmann. In each round, a row whose neighbours of higher priority all
// have their colour takes the least one that they leave.

#include "linalg/block/colouring.hpp"

#include "support/select_where.hpp"

#include <utility>

namespace anisoflux::detail {
namespace {

constexpr Index no_colour = -1;

/// Scrambles the rows one to one, so that chains of rising priority are short.
KOKKOS_INLINE_FUNCTION std::uint32_t colouring_priority(Index row) {
  std::uint32_t bits = static_cast<std::uint32_t>(row) * 0x9e3779b1U;
  bits ^= bits >> 15U;
  return bits * 0x85ebca6bU;
}

KOKKOS_INLINE_FUNCTION Index next_colour(const SparseMatrix& matrix, const Array<Index>& colours,
                                         Index row) {
  Index colour = 0;
  for (bool is_taken = true; is_taken; colour += is_taken ? 1 : 0) {
    is_taken = false;
    for (Index k = matrix.offsets(row); k < matrix.offsets(row + 1); ++k) {
      const Index other = matrix.columns(k);
      if (colours(other) == no_colour && colouring_priority(other) > colouring_priority(row)) {
        return no_colour;
      }
      is_taken = is_taken || colours(other) == colour;
    }
  }
  return colour;
}

} // namespace

std::vector<Array<const Index>> colour_rows(const ExecutionSpace& space,
                                            const SparseMatrix& matrix) {
  const char* const label = "anisoflux::linalg::colour_rows";
  auto colours = allocate<Index>(space, label, matrix.rows());
  auto next = allocate<Index>(space, label, matrix.rows());
  fill(space, colours, no_colour);
  for (bool is_unfinished = true; is_unfinished; std::swap(colours, next)) {
    is_unfinished = find_first(
                        space, label, matrix.rows(), KOKKOS_LAMBDA(Index row) {
                          next(row) = colours(row) == no_colour ? next_colour(matrix, colours, row)
                                                                : colours(row);
                          return next(row) == no_colour;
                        }) >= 0;
  }
  std::vector<Array<const Index>> sets;
  for (Index colour = 0, left = matrix.rows(); left > 0; ++colour) {
    sets.emplace_back(select_where(
        space, label, matrix.rows(), KOKKOS_LAMBDA(Index row) { return colours(row) == colour; }));
    left -= sets.back().extent_int(0);
  }
  return sets;
}

} // namespace anisoflux::detail
