#pragma once

#include <mutex>
#include <optional>

namespace anisoflux::detail {

/// A value that is made when first asked for, by one thread. A copy starts empty, since its owner
/// is about to be changed.
template <class T> class OnDemand {
public:
  OnDemand() = default;
  OnDemand(const OnDemand& /*other*/) {}
  OnDemand& operator=(const OnDemand& other) {
    if (this != &other) {
      value_.reset();
    }
    return *this;
  }
  ~OnDemand() = default;

  template <class Make> const T& get(const Make& make) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    return value_ ? *value_ : value_.emplace(make());
  }

private:
  mutable std::mutex mutex_;
  mutable std::optional<T> value_;
};

} // namespace anisoflux::detail
