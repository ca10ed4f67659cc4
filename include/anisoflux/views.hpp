#pragma once

/// @file
/// The Kokkos types that the interface uses.

#include <anisoflux/index.hpp>

#include <Kokkos_Core.hpp>

namespace anisoflux {

/// Where the library's kernels run: Kokkos's default.
using ExecutionSpace = Kokkos::DefaultExecutionSpace;
/// Where the library's arrays live.
using MemorySpace = ExecutionSpace::memory_space;
/// The two together, as Views take them.
using Device = Kokkos::Device<ExecutionSpace, MemorySpace>;

/// One value an item, on the device.
template <class T> using Array = Kokkos::View<T*, Kokkos::LayoutLeft, Device>;

/// Indexed (item, component), on the device. Each component is contiguous.
template <class T> using Table = Kokkos::View<T**, Kokkos::LayoutLeft, Device>;

} // namespace anisoflux
