#pragma once

// Kernels that are generic in their Number take one item with `double`, and on a CPU several
// consecutive ones with `Pack`.

#include <Kokkos_Core.hpp>

#include <type_traits>

namespace anisoflux::detail {

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP) || defined(KOKKOS_ENABLE_SYCL) ||    \
    defined(ANISOFLUX_EMULATE_GPU)
using Pack = double;
#elif defined(__AVX__)
using Pack [[gnu::vector_size(32)]] = double;
#else
using Pack [[gnu::vector_size(16)]] = double;
#endif

/// A Pack at any double's address. Unlike memcpy, a store through it is known to leave pointers and
/// integers alone, which then stay in registers.
using LoosePack [[gnu::aligned(8)]] = Pack;

template <class Number> inline constexpr int lanes_of = sizeof(Number) / sizeof(double);

/// The values from `first` on or, unless it `varies` between the items, `first` in every lane.
template <class Number>
KOKKOS_FORCEINLINE_FUNCTION Number load(const double& first, [[maybe_unused]] bool varies = true) {
  if constexpr (std::is_same_v<Number, double>) {
    return first;
  } else {
    return varies ? *reinterpret_cast<const LoosePack*>(&first) : first - Number{};
  }
}

template <class Number> KOKKOS_FORCEINLINE_FUNCTION void put(double& first, const Number& values) {
  if constexpr (std::is_same_v<Number, double>) {
    first = values;
  } else {
    *reinterpret_cast<LoosePack*>(&first) = values;
  }
}

template <class Number>
KOKKOS_FORCEINLINE_FUNCTION void put_rounded(float& first, const Number& values) {
  if constexpr (std::is_same_v<Number, double>) {
    first = static_cast<float>(values);
  } else {
    for (int lane = 0; lane < lanes_of<Number>; ++lane) {
      (&first)[lane] = static_cast<float>(values[lane]);
    }
  }
}

/// `value(lane)` in each lane.
template <class Number, class Value>
KOKKOS_FORCEINLINE_FUNCTION Number by_lanes(const Value& value) {
  if constexpr (std::is_same_v<Number, double>) {
    return value(0);
  } else {
    Number values{};
    for (int lane = 0; lane < lanes_of<Number>; ++lane) {
      values[lane] = value(lane);
    }
    return values;
  }
}

template <class Number>
KOKKOS_FORCEINLINE_FUNCTION double in_lane(const Number& values, [[maybe_unused]] int lane) {
  if constexpr (std::is_same_v<Number, double>) {
    return values;
  } else {
    return values[lane];
  }
}

} // namespace anisoflux::detail
