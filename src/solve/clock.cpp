#include "solve/clock.hpp"

#include "support/message.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace anisoflux::detail {
namespace {

/// Below BDF2's limit of stability.
constexpr double greatest_growth = 2;

} // namespace

Clock::Clock(Schedule schedule, TimeMethod method)
    : schedule_(std::move(schedule)), blur_(1e-12 * schedule_.end) {
  const double tolerance = schedule_.tolerance;
  if (!(schedule_.end > 0 && is_finite(schedule_.end) && schedule_.steps > 0 &&
        is_finite(schedule_.steps / schedule_.end) && tolerance >= 0 && tolerance < 1)) {
    throw InputError(
        message("a schedule needs a positive end and steps, and a tolerance in [0, 1); "
                "they are ",
                schedule_.end, ", ", schedule_.steps, " and ", tolerance));
  }
  for (std::vector<double>* times : {&schedule_.stops, &schedule_.jumps}) {
    if (!std::all_of(times->begin(), times->end(), is_finite)) {
      throw InputError("the stops and jumps of a schedule must be finite");
    }
    std::sort(times->begin(), times->end());
  }
  if (tolerance > 0) {
    // The errors of the steps add up, and at order p their number grows as tolerance^(−1/p).
    allowed_error_ = tolerance * std::min(1.0, method == TimeMethod::bdf2 ? 2 * std::sqrt(tolerance)
                                                                          : 3 * tolerance);
    // The first try is too long on purpose: it shows how far u will range.
    wanted_ = std::min(schedule_.end / schedule_.steps, schedule_.end / 100);
  }
}

double Clock::grid_time(int steps) const {
  return schedule_.end * (static_cast<double>(steps) / schedule_.steps);
}

double Clock::target() const {
  const bool adapts = allowed_error_ > 0;
  double time = adapts ? schedule_.end : grid_time(passed_ + 1);
  const auto stop_at = [&](const std::vector<double>& times) {
    const auto found = std::upper_bound(times.begin(), times.end(), now_ + blur_);
    if (found != times.end() && *found <= time + blur_ && *found < schedule_.end - blur_) {
      time = *found;
    }
  };
  if (adapts) {
    stop_at(schedule_.jumps);
  }
  stop_at(schedule_.stops);
  return time;
}

Step Clock::next() const {
  const double goal = target();
  const double parts = std::ceil((goal - now_) / wanted_ * (1 - 1e-9));
  const double end = parts > 1 ? now_ + (goal - now_) / parts : goal;
  const std::vector<double>& jumps = schedule_.jumps;
  return {now_,
          end,
          earlier_,
          0,
          {std::lower_bound(jumps.begin(), jumps.end(), earlier_ - blur_),
           std::upper_bound(jumps.begin(), jumps.end(), end + blur_)}};
}

double Clock::length_of(const Step& step) const {
  const double equal = schedule_.end / schedule_.steps;
  const double length = step.end - step.begin;
  return std::fabs(length - equal) <= 4 * epsilon * schedule_.end ? equal : length;
}

bool Clock::follows_jump(const Step& step) const {
  if (allowed_error_ > 0) {
    return is_at_jump_;
  }
  return std::any_of(step.jumps.begin(), step.jumps.end(), [&](double jump) {
    return jump > step.earlier + blur_ && jump < step.end - blur_;
  });
}

bool Clock::adapt(const Step& step, const TimeLevels::LocalError& error) {
  constexpr double margin = 0.8;
  // A new length costs a new matrix, so a small gain is not taken.
  constexpr double least_growth = 1.5;
  const double length = step.end - step.begin;
  const double shortest = std::max(1e-11 * step.end, 1e-20 * schedule_.end);
  const double factor =
      error.size > 0 ? margin * std::pow(error.size, -1.0 / error.power) : greatest_growth;
  if (factor >= least_growth || factor < 0.9) {
    wanted_ = length * std::clamp(factor, 1e-3, greatest_growth);
  }
  wanted_ = std::max(
      shortest, std::min({wanted_, greatest_growth * length, schedule_.end / schedule_.steps}));
  const bool is_last_resort = error.size > 1 && length < 2 * shortest;
  has_missed_ = has_missed_ || is_last_resort;
  return error.size <= 1 || is_last_resort;
}

bool Clock::cut(const Step& step) {
  constexpr double most_parts = 1024;
  const double length = step.end - step.begin;
  failed_ = std::max(failed_, length);
  wanted_ = length / 2;
  return wanted_ * most_parts * (1 + 1e-6) >= failed_ && wanted_ > blur_;
}

void Clock::accept(const Step& step) {
  earlier_ = std::exchange(now_, step.end);
  if (allowed_error_ > 0) {
    is_at_jump_ = !step.jumps.empty() && step.jumps.back() > earlier_ + blur_;
    failed_ = 0;
  } else if (now_ >= grid_time(passed_ + 1) - blur_) {
    ++passed_;
    failed_ = 0;
    wanted_ = infinity;
  } else {
    wanted_ *= greatest_growth;
  }
}

} // namespace anisoflux::detail
