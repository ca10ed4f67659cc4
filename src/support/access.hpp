#pragma once

#include <utility>

namespace anisoflux::detail {

/// The library's own way into Mesh, Solver and Subdomain, which users cannot build from parts.
struct Access {
  template <class Handle, class Contents> static Handle wrap(Contents contents) {
    return Handle(std::move(contents));
  }
  template <class Handle> static const auto& contents(const Handle& handle) { return handle.data_; }
};

} // namespace anisoflux::detail
