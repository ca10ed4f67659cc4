#include "support/transfer.hpp"

namespace anisoflux::detail {
namespace {

template <class T, class Space> using Bytes = Kokkos::View<T*, Space, Kokkos::MemoryUnmanaged>;

/// The regions let a profiling tool tell transfers from copies within one memory space.
template <class From, class To>
void transfer(const ExecutionSpace& space, const char* label, const void* from, void* to,
              std::size_t bytes) {
  if (bytes == 0) {
    return;
  }
  Kokkos::Profiling::pushRegion(label);
  Kokkos::deep_copy(space, Bytes<char, To>(static_cast<char*>(to), bytes),
                    Bytes<const char, From>(static_cast<const char*>(from), bytes));
  fence(space, label);
  Kokkos::Profiling::popRegion();
}

} // namespace

void copy_to_host(const ExecutionSpace& space, const void* device, void* host, std::size_t bytes) {
  transfer<MemorySpace, Kokkos::HostSpace>(space, "anisoflux::support::to_host", device, host,
                                           bytes);
}

void copy_to_device(const ExecutionSpace& space, const void* host, void* device,
                    std::size_t bytes) {
  transfer<Kokkos::HostSpace, MemorySpace>(space, "anisoflux::support::to_device", host, device,
                                           bytes);
}

} // namespace anisoflux::detail
