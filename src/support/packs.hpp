#pragma once

// Kernels that are generic in their Number take one item with `double`, and on a CPU several
// consecutive ones with `Pack`.

#include <Kokkos_Core.hpp>

#include <cstring>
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

template <class Number> inline constexpr int lanes_of = sizeof(Number) / sizeof(double);

/// The values from `first` on or, unless it `varies` between the items, `first` in every lane.
template <class Number>
KOKKOS_FORCEINLINE_FUNCTION Number load(const double& first, [[maybe_unused]] bool varies = true) {
  if constexpr (std::is_same_v<Number, double>) {
    return first;
  } else {
    Number values = first - Number{};
    if (varies) {
      memcpy(&values, &first, sizeof(values));
    }
    return values;
  }
}

template <class Number> KOKKOS_FORCEINLINE_FUNCTION void put(double& first, const Number& values) {
  if constexpr (std::is_same_v<Number, double>) {
    first = values;
  } else {
    memcpy(&first, &values, sizeof(values));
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
