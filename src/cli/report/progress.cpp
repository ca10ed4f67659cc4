#include "cli/report/progress.hpp"

#include <fmt/core.h>

#include <unistd.h>

#include <cmath>
#include <cstdio>

namespace anisoflux::cli {
namespace {

std::string format_duration(double seconds) {
  const auto whole = static_cast<long long>(std::ceil(seconds));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

} // namespace

Progress::Progress() : enabled_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() { show(""); }

void Progress::phase(std::string text) {
  phase_ = std::move(text);
  show(phase_);
}

void Progress::step(int step, int steps, double done) {
  if (!enabled_) {
    return;
  }
  phase_ = steps > 0 ? fmt::format("step {} of {}", step, steps)
                     : fmt::format("step {}, at {:.1f}%", step, 100 * done);
  // The first step builds what the others reuse, so it says little about them.
  if (step == 2) {
    since_second_step_ = {};
    done_at_second_step_ = done;
  } else if (step > 2 && (steps > 0 || done > 0.1)) {
    const double whole = since_second_step_.seconds() / (done - done_at_second_step_);
    phase_ += fmt::format(", {} remaining", format_duration(whole * (1 - done)));
  }
  if (step <= 3 || is_due()) {
    show(phase_);
  }
}

void Progress::iteration(int iteration, double residual) {
  if (is_due()) {
    show(fmt::format("{}: iteration {}, residual {:.1e}", phase_, iteration, residual));
  }
}

bool Progress::is_due() const { return enabled_ && since_shown_.seconds() > 0.1; }

void Progress::show(const std::string& line) {
  if (enabled_) {
    std::fprintf(stderr, "\r\033[K%s", line.c_str());
    since_shown_ = {};
  }
}

} // namespace anisoflux::cli
