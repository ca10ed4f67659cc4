#pragma once

#include "support/kernels.hpp"

#include <chrono>

namespace anisoflux::detail {

/// Adds the time of its scope, kernels included, to a total. Kokkos Tools see it as a region.
class Stopwatch {
public:
  Stopwatch(const ExecutionSpace& space, const char* region, double& seconds)
      : space_(space), seconds_(seconds) {
    Kokkos::Profiling::pushRegion(region);
  }
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() {
    fence(space_, "anisoflux::support::stopwatch");
    seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    Kokkos::Profiling::popRegion();
  }

private:
  const ExecutionSpace& space_;
  double& seconds_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace anisoflux::detail
