#pragma once

// What the files that call Kokkos Kernels share. Its templates are slow to compile, so each of its
// routines is called from one file, for as few types as possible.

#include "support/kernels.hpp"

#include <KokkosKernels_config.h>

#ifdef KOKKOSKERNELS_VERSION
#define ANISOFLUX_KK_VERSION KOKKOSKERNELS_VERSION
#else
#define ANISOFLUX_KK_VERSION 30400
#endif

namespace anisoflux::detail {

template <class T>
using KkView = Kokkos::View<T*, Kokkos::LayoutLeft, Device, Kokkos::MemoryUnmanaged>;

/// Kokkos Kernels labels its kernels and arrays in its own way. This region tells a tool whose they
/// are.
struct KkRegion {
  KkRegion() { Kokkos::Profiling::pushRegion("anisoflux::linalg::kokkos_kernels"); }
  KkRegion(const KkRegion&) = delete;
  KkRegion& operator=(const KkRegion&) = delete;
  ~KkRegion() { Kokkos::Profiling::popRegion(); }
};

/// Runs `call()`, whose kernels go to the default instance, in its place among those of `space`.
template <class Call> void on_default_instance(const ExecutionSpace& space, const Call& call) {
  constexpr bool is_asynchronous = !std::is_same_v<MemorySpace, Kokkos::HostSpace>;
  const KkRegion region;
  if (is_asynchronous) {
    fence(space, "anisoflux::linalg::enter_kokkos_kernels");
  }
  call();
  if (is_asynchronous) {
    fence(ExecutionSpace(), "anisoflux::linalg::leave_kokkos_kernels");
  }
}

/// Runs `call(space)`, or `call()` where BLAS takes no instance yet.
template <class Call> void on_instance(const ExecutionSpace& space, const Call& call) {
#if ANISOFLUX_KK_VERSION >= 40300
  const KkRegion region;
  call(space);
#else
  on_default_instance(space, call);
#endif
}

} // namespace anisoflux::detail
