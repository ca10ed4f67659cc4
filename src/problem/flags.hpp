#pragma once

#include "support/kernels.hpp"

namespace anisoflux::detail {

/// Facts that reading a problem establishes. They are bits, so that one reduction gathers them all.
using Flags = unsigned;

namespace flag {
/// The matrix's values differ from the last problem's.
inline constexpr Flags new_values = 1U << 0U;
/// So do the shape of the tensor, the cells left out or the kinds of condition.
inline constexpr Flags new_structure = 1U << 1U;
inline constexpr Flags changes = new_values | new_structure;
inline constexpr Flags invalid = 1U << 2U;
inline constexpr Flags zero_tensor = 1U << 3U;
inline constexpr Flags nonzero_tensor = 1U << 4U;
/// A source, a well or a given flux that adds to u, and one that takes from it. A mean gradient or
/// a negative reaction may do either.
inline constexpr Flags gain = 1U << 5U;
inline constexpr Flags loss = 1U << 13U;
inline constexpr Flags forcing = gain | loss;
inline constexpr Flags source_left_out = 1U << 6U;
inline constexpr Flags flow = 1U << 7U;
/// A reaction or an outflow face, either of which may draw u towards zero.
inline constexpr Flags sink = 1U << 8U;
/// A term that fixes the level of u in some piece of the mesh.
inline constexpr Flags anchor = 1U << 9U;
/// A flow that runs into a cell that is left out, or comes out of one.
inline constexpr Flags blocked_flow = 1U << 10U;
inline constexpr Flags time_step = 1U << 11U;
/// A tensor that is zero along some axes only.
inline constexpr Flags zero_axis = 1U << 12U;
/// Tensors that were given one to a cell, and had their axes fitted for a scheme of high order.
inline constexpr Flags fitted_axes = 1U << 14U;
/// A multiplier or a resistance on some face, a sealed face, a fixed cell, and a fixed value in a
/// cell that is left out.
inline constexpr Flags contact = 1U << 24U;
inline constexpr Flags sealed_face = 1U << 25U;
inline constexpr Flags fixed_cell = 1U << 26U;
inline constexpr Flags fixed_left_out = 1U << 27U;

/// A face whose total flux is given.
inline constexpr Flags total_flux = 1U << 20U;
} // namespace flag

template <class Inspect> struct GatherFlags {
  Inspect inspect;
  KOKKOS_FUNCTION void operator()(Index i, Flags& flags) const { flags |= inspect(i); }
};

template <class Inspect> struct IsInvalid {
  Inspect inspect;
  KOKKOS_FUNCTION bool operator()(Index i) const { return (inspect(i) & flag::invalid) != 0; }
};

/// Gathers `inspect(i)` over all items. Calls `refuse`, which throws, with the first invalid one.
template <class Inspect, class Refuse>
Flags inspect_all(const ExecutionSpace& space, const char* label, Index count,
                  const Inspect& inspect, const Refuse& refuse) {
  const Flags flags =
      reduce<Kokkos::BOr<Flags>>(space, label, count, GatherFlags<Inspect>{inspect});
  if ((flags & flag::invalid) != 0) {
    refuse(find_first(space, label, count, IsInvalid<Inspect>{inspect}));
  }
  return flags;
}

KOKKOS_INLINE_FUNCTION Flags when(bool condition, Flags flags) { return condition ? flags : 0; }

KOKKOS_INLINE_FUNCTION Flags sign_of_supply(double supply) {
  return when(supply > 0, flag::gain) | when(supply < 0, flag::loss);
}

/// Writes only what differs, which spares an unchanged array the write-back.
template <class T> KOKKOS_INLINE_FUNCTION Flags store(T& place, T value, Flags if_different) {
  if (place == value) {
    return 0;
  }
  place = value;
  return if_different;
}

} // namespace anisoflux::detail
