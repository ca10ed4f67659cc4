#pragma once

#include <cstdint>

namespace anisoflux::bench {

/// What the library has asked of Kokkos since `start_counting`.
struct Counts {
  std::int64_t kernel_launches = 0;
  std::int64_t bytes = 0;
  std::int64_t peak_bytes = 0;
};

/// Installs Kokkos Tools hooks. The result stays up to date.
const Counts& start_counting();

} // namespace anisoflux::bench
