#pragma once

// What an emulated GPU does with a launch: it shuffles the items, and measures their work.
//
// Work is counted in steps, which are the basic blocks that the library's code executes. A span is
// the steps that would have to follow one another on a GPU.

#include "support/emulation.hpp"

#include <cstdint>
#include <functional>
#include <string>

namespace anisoflux::detail::emulation {

/// A permutation of the numbers below `count`.
struct Shuffle {
  std::int64_t count = 1;
  std::int64_t stride = 1;
  std::int64_t first = 0;

  std::int64_t operator()(std::int64_t i) const {
    return stride == 1 && first == 0 ? i : (first + i * stride) % count;
  }
};

/// A GPU sums in an order that depends on the count alone, and runs other items in any order.
enum class Order { repeatable, arbitrary };

Shuffle make_shuffle(std::int64_t count, Order order);

struct LaunchRecord {
  std::string label;
  /// The items of a range, or the teams of a league.
  std::int64_t items = 0;
  /// The threads that have work to do.
  std::int64_t width = 0;
  std::int64_t steps = 0;
  /// Of the longest item.
  std::int64_t span = 0;
};

/// Is told of each launch that has ended, and of each wait that follows a launch.
struct Observer {
  std::function<void(const LaunchRecord&)> on_launch;
  std::function<void()> on_wait;
};

/// Ends the shuffling, which would only cost cache misses. Kokkos must run on one thread.
void observe(Observer observer);

/// Lasts as long as a parallel loop: a launch, or a loop within a team, which has no label.
class Loop {
public:
  Loop(const std::string* label, std::int64_t items, bool of_teams = false);
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;
  ~Loop();

  /// Each item of the innermost loop calls this when it is done.
  static void end_item();

private:
  const std::string* label_;
  std::int64_t items_;
  bool of_teams_;
  Loop* outer_;
  std::int64_t first_step_;
  std::int64_t first_tick_;
  std::int64_t last_tick_;
  std::int64_t longest_ = 0;
  std::int64_t lanes_ = 1;
};

} // namespace anisoflux::detail::emulation
