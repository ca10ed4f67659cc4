#include "tests/emulation/emulator.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

namespace anisoflux::detail::emulation {
namespace {

constexpr std::int64_t most_threads_in_team = 1024;

thread_local std::int64_t steps = 0;
/// The steps that the threads of a team would have taken side by side.
thread_local std::int64_t overlapped = 0;
thread_local std::uint64_t loops = 0;
thread_local Loop* innermost = nullptr;

Observer observing;
bool is_observed = false;
bool has_queued_work = false;

std::int64_t tick() { return steps - overlapped; }

std::uint64_t scramble(std::uint64_t bits) {
  for (int round = 0; round < 2; ++round) {
    bits = (bits + 1) * 0x9e3779b97f4a7c15U;
    bits ^= bits >> 32U;
  }
  return bits;
}

} // namespace

Shuffle make_shuffle(std::int64_t count, Order order) {
  if (is_observed || count < 2) {
    return {};
  }
  const auto size = static_cast<std::uint64_t>(count);
  const std::uint64_t bits = scramble(order == Order::repeatable ? size : ++loops);
  auto stride = static_cast<std::int64_t>(bits % size);
  while (std::gcd(stride, count) != 1) {
    ++stride;
  }
  return {count, stride, static_cast<std::int64_t>(scramble(bits) % size)};
}

void observe(Observer observer) {
  observing = std::move(observer);
  is_observed = true;
}

Loop::Loop(const std::string* label, std::int64_t items, bool of_teams)
    : label_(label), items_(items), of_teams_(of_teams), outer_(std::exchange(innermost, this)),
      first_step_(steps), first_tick_(tick()), last_tick_(tick()) {}

Loop::~Loop() {
  innermost = outer_;
  if (!is_observed || items_ <= 0) {
    return;
  }
  if (outer_ == nullptr) {
    has_queued_work = true;
    std::int64_t span = std::max(longest_, (tick() - first_tick_) / items_);
    if (of_teams_ && lanes_ == 1) {
      // A team without parallel loops shares out its work by the ranks of its threads.
      lanes_ = most_threads_in_team;
      span /= lanes_;
    }
    observing.on_launch({label_ != nullptr ? *label_ : "unlabelled", items_, items_ * lanes_,
                         steps - first_step_, span});
  } else {
    const std::int64_t threads = std::min(items_ * lanes_, most_threads_in_team);
    const std::int64_t span = std::max(longest_, (steps - first_step_) / threads);
    overlapped += tick() - first_tick_ - span;
    outer_->lanes_ = std::max(outer_->lanes_, threads);
  }
}

void Loop::end_item() {
  if (is_observed && innermost != nullptr) {
    Loop& loop = *innermost;
    loop.longest_ = std::max(loop.longest_, tick() - loop.last_tick_);
    loop.last_tick_ = tick();
  }
}

void poison(void* data, std::size_t bytes) {
  const std::uint32_t pattern = 0x7ff7f7f7;
  for (std::size_t done = 0; done < bytes; done += sizeof(pattern)) {
    std::memcpy(static_cast<char*>(data) + done, &pattern, std::min(sizeof(pattern), bytes - done));
  }
}

void note_wait() {
  if (is_observed && std::exchange(has_queued_work, false)) {
    observing.on_wait();
  }
}

// The compiler calls this in each basic block, under -fsanitize-coverage=trace-pc.
extern "C" void __sanitizer_cov_trace_pc() { ++steps; } // NOLINT(bugprone-reserved-identifier)

} // namespace anisoflux::detail::emulation
