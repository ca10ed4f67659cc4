#pragma once

#include <anisoflux/views.hpp>

namespace anisoflux::detail {

/// The quotient of two integers, from the reciprocal of the second. Integer division takes several
/// times as long, on a CPU and on a GPU.
KOKKOS_FORCEINLINE_FUNCTION Index quotient(Index number, double reciprocal) {
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): the half keeps the product off the integers
  return static_cast<Index>((number + 0.5) * reciprocal);
}

} // namespace anisoflux::detail
