#pragma once

#include <cstdint>

namespace anisoflux::detail {

/// The last step of SplitMix64. A sum of these is a hash of a set, whatever its order.
inline std::uint64_t scramble_bits(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

} // namespace anisoflux::detail
