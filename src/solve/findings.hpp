#pragma once

#include "support/kernels.hpp"

namespace anisoflux::detail {

/// What reading a problem found, as bits, so that one reduction gathers them all.
using Findings = unsigned;

namespace found {
/// The matrix's values differ from the last problem's.
inline constexpr Findings new_values = 1U << 0U;
/// So do the shape of the tensor, the cells left out or the kinds of condition.
inline constexpr Findings new_structure = 1U << 1U;
inline constexpr Findings invalid = 1U << 2U;
inline constexpr Findings zero_tensor = 1U << 3U;
inline constexpr Findings nonzero_tensor = 1U << 4U;
/// A source, a given flux or a mean gradient that is not zero, or a negative reaction.
inline constexpr Findings forcing = 1U << 5U;
inline constexpr Findings source_left_out = 1U << 6U;
inline constexpr Findings flow = 1U << 7U;
/// A reaction or an outflow face, either of which may draw u towards zero.
inline constexpr Findings sink = 1U << 8U;
/// A term that fixes the level of u in some piece of the mesh.
inline constexpr Findings anchor = 1U << 9U;
/// A flux, Robin or outflow face.
inline constexpr Findings natural_face = 1U << 10U;
} // namespace found

template <class Inspect> struct GatherFindings {
  Inspect inspect;
  KOKKOS_FUNCTION void operator()(Index i, Findings& findings) const { findings |= inspect(i); }
};

template <class Inspect> struct IsInvalid {
  Inspect inspect;
  KOKKOS_FUNCTION bool operator()(Index i) const { return (inspect(i) & found::invalid) != 0; }
};

/// Gathers `inspect(i)` over all items. Calls `refuse`, which throws, with the first invalid one.
template <class Inspect, class Refuse>
Findings inspect_all(const ExecutionSpace& space, const char* label, Index count,
                     const Inspect& inspect, const Refuse& refuse) {
  const Findings findings =
      reduce<Kokkos::BOr<Findings>>(space, label, count, GatherFindings<Inspect>{inspect});
  if ((findings & found::invalid) != 0) {
    refuse(find_first(space, label, count, IsInvalid<Inspect>{inspect}));
  }
  return findings;
}

KOKKOS_INLINE_FUNCTION Findings when(bool condition, Findings findings) {
  return condition ? findings : 0;
}

/// Writes only what differs, which spares an unchanged array the write-back.
template <class T> KOKKOS_INLINE_FUNCTION Findings store(T& place, T value, Findings if_different) {
  if (place == value) {
    return 0;
  }
  place = value;
  return if_different;
}

} // namespace anisoflux::detail
