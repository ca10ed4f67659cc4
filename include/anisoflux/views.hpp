#pragma once

#include <anisoflux/index.hpp>

#include <Kokkos_Core.hpp>

namespace anisoflux {

using ExecutionSpace = Kokkos::DefaultExecutionSpace;
using MemorySpace = ExecutionSpace::memory_space;
using Device = Kokkos::Device<ExecutionSpace, MemorySpace>;

/// One value an item, on the device.
template <class T> using Array = Kokkos::View<T*, Kokkos::LayoutLeft, Device>;

/// Indexed (item, component), on the device. Each component is contiguous.
template <class T> using Table = Kokkos::View<T**, Kokkos::LayoutLeft, Device>;

} // namespace anisoflux
