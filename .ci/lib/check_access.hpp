#pragma once

// The Kokkos 4 lane has every View call this when it is indexed. A kernel's own copies of its Views
// are not reference counted. So a counted View is being indexed by host code, or by a kernel
// through a pointer into host memory, such as `this`; on a GPU either would crash.

#include <cstdio>
#include <cstdlib>
#include <string>

template <class Tracker> void check_counted_view(const Tracker& tracker) {
  const std::string label = tracker.template get_label<void>();
  if (label.rfind("anisoflux::", 0) == 0) {
    std::fprintf(stderr, "the device View %s was indexed through host memory\n", label.c_str());
    std::abort();
  }
}

template <class Tracker> void check_host_access(const Tracker& tracker) {
  if (tracker.template get_record<void>() != nullptr) {
    check_counted_view(tracker);
  }
}
