#pragma once

// All that differs between Kokkos 3.4 and later versions.

#include "support/emulation.hpp"

#include <Kokkos_Core.hpp>

#include <cmath>

namespace anisoflux::detail {

// Kokkos 3.4 keeps its mathematical functions in Experimental, and lacks some.
#if KOKKOS_VERSION < 30700
namespace math = std;
#else
namespace math = Kokkos;
#endif

template <class Space> void fence(const Space& space, [[maybe_unused]] const char* label) {
  if constexpr (emulates_gpu) {
    emulation::note_wait();
  }
#if KOKKOS_VERSION < 30700
  space.fence();
#else
  space.fence(label);
#endif
}

} // namespace anisoflux::detail
