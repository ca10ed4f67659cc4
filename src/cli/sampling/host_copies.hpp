#pragma once

// Between the device's Views and the host's vectors.

#include <anisoflux/views.hpp>

#include <string>
#include <vector>

namespace anisoflux::cli {

template <class T> using HostSpan = Kokkos::View<T*, Kokkos::LayoutLeft, Kokkos::HostSpace>;

/// For the constructor of a View that will be overwritten.
inline auto uninitialised(const std::string& label) {
  return Kokkos::view_alloc(Kokkos::WithoutInitializing, label);
}

/// `count` consecutive entries of a View.
template <class T> void download(const T* device, T* host, std::size_t count) {
  Kokkos::deep_copy(HostSpan<T>(host, count), Array<const T>(device, count));
}

template <class T> void upload(const std::vector<T>& host, T* device) {
  Kokkos::deep_copy(Array<T>(device, host.size()), HostSpan<const T>(host.data(), host.size()));
}

/// An Array, or the first column of a Table.
template <class View> auto download(const View& view) {
  std::vector<typename View::non_const_value_type> host(view.extent(0));
  download(view.data(), host.data(), host.size());
  return host;
}

} // namespace anisoflux::cli
