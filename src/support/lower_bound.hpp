#pragma once

#include <anisoflux/views.hpp>

namespace anisoflux::detail {

/// The first of `count` ascending numbers that is not below `number`; `count` if there is none.
/// It has no branch on the data, so that successive searches overlap.
KOKKOS_FORCEINLINE_FUNCTION int lower_bound(const Index* numbers, int count, Index number) {
  int first = 0;
  for (int width = count; width > 1;) {
    const int half = width / 2;
    first = numbers[first + half - 1] < number ? first + half : first;
    width -= half;
  }
  return first + (count > 0 && numbers[first] < number ? 1 : 0);
}

} // namespace anisoflux::detail
