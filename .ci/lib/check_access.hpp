#pragma once

// The Kokkos 4 lane has every View call check_access when it is indexed.

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <string>

template <class Tracker> [[noreturn]] void stop_at_view(const Tracker& tracker, const char* fault) {
  std::fprintf(stderr, "%s was indexed %s\n", tracker.template get_label<void>().c_str(), fault);
  std::abort();
}

// Kokkos has a bounds check of its own, but inlines it, which is slow to compile.
template <class Track, class Map, class... Indices>
[[gnu::noinline]] void check_access(const Track& track, const Map& map, Indices... indices) {
  const auto& tracker = track.m_tracker;
  [[maybe_unused]] unsigned axis = 0;
  if (((static_cast<std::size_t>(indices) >= map.extent(axis++)) || ...)) {
    stop_at_view(tracker, "out of bounds");
  }
  // A kernel's own copies of its Views are not reference counted. So a counted View is being
  // indexed by host code, or by a kernel through a pointer such as `this`; on a GPU either would
  // crash.
  if (tracker.template get_record<void>() != nullptr &&
      tracker.template get_label<void>().rfind("anisoflux::", 0) == 0) {
    stop_at_view(tracker, "through host memory");
  }
}
