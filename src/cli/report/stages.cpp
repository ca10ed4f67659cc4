#include "cli/report/stages.hpp"

#include <Kokkos_Core.hpp>

#include <chrono>
#include <utility>

namespace anisoflux::cli {
namespace {

struct Timeline {
  Stage::Name current = Stage::other;
  std::chrono::steady_clock::time_point since = std::chrono::steady_clock::now();
  Stage::Seconds seconds{};

  /// Returns the stage that ends.
  Stage::Name turn_to(Stage::Name next) {
    Kokkos::fence();
    const auto now = std::chrono::steady_clock::now();
    seconds[current] += std::chrono::duration<double>(now - std::exchange(since, now)).count();
    return std::exchange(current, next);
  }
};

Timeline timeline;

} // namespace

Stage::Stage(Name name) : outer_(timeline.turn_to(name)) {
  constexpr std::array regions{"anisoflux::mesh", "anisoflux::sample", "anisoflux::check",
                               "anisoflux::output", "anisoflux::other"};
  Kokkos::Profiling::pushRegion(regions[name]);
}

Stage::~Stage() {
  timeline.turn_to(outer_);
  Kokkos::Profiling::popRegion();
}

Stage::Seconds Stage::take_seconds() {
  timeline.turn_to(timeline.current);
  return std::exchange(timeline.seconds, {});
}

} // namespace anisoflux::cli
