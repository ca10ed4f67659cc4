// The integral of a rate over a time step.

#include "support/kernels.hpp"
#include "support/message.hpp"

#include <anisoflux/solver.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <queue>

namespace anisoflux {
namespace {

using RateOfTime = std::function<double(double)>;

/// An interval of time, with the rate at five even places.
struct SimpsonPanel {
  double from;
  double to;
  std::array<double, 5> rates;

  double coarse() const { return (to - from) * (rates[0] + 4 * rates[2] + rates[4]) / 6; }
  double fine() const {
    return (to - from) * (rates[0] + 4 * rates[1] + 2 * rates[2] + 4 * rates[3] + rates[4]) / 12;
  }
  double error() const { return std::fabs(fine() - coarse()); }
  bool operator<(const SimpsonPanel& other) const { return error() < other.error(); }
};

SimpsonPanel sample_panel(const RateOfTime& rate, double from, double to, double first,
                          double middle, double last) {
  return {from, to, {first, rate((3 * from + to) / 4), middle, rate((from + 3 * to) / 4), last}};
}

/// By Simpson's rule, which halves the worst panel until all are good.
double mean_rate(const RateOfTime& rate, double begin, double end,
                 const std::vector<double>& jumps) {
  constexpr int first_panels = 64;
  constexpr int most_halvings = 1 << 17;
  std::priority_queue<SimpsonPanel> panels;
  double gross = 0;
  double start = begin;
  const auto cover_until = [&](double stop) {
    for (int k = 0; k < first_panels && stop > start; ++k) {
      const double from = start + (stop - start) * k / first_panels;
      const double to = start + (stop - start) * (k + 1) / first_panels;
      // Just inside, as the rate may jump at the ends.
      const SimpsonPanel panel =
          sample_panel(rate, from, to, rate(std::nextafter(from, to)), rate((from + to) / 2),
                       rate(std::nextafter(to, from)));
      gross += std::fabs(panel.fine());
      panels.push(panel);
    }
    start = std::max(start, stop);
  };
  for (const double jump : jumps) {
    cover_until(std::min(jump, end));
  }
  cover_until(end);
  for (int halvings = 0; panels.top().error() > 1e-13 * gross; ++halvings) {
    if (halvings == most_halvings) {
      throw InputError(detail::message("a rate varies too fast for its integral from t = ", begin,
                                       " to ", end, " to be found: take shorter steps"));
    }
    const auto [from, to, rates] = panels.top();
    gross -= std::fabs(panels.top().fine());
    panels.pop();
    const double middle = (from + to) / 2;
    for (const SimpsonPanel& half :
         {sample_panel(rate, from, middle, rates[0], rates[1], rates[2]),
          sample_panel(rate, middle, to, rates[2], rates[3], rates[4])}) {
      gross += std::fabs(half.fine());
      // Rounding ends the halving at a jump.
      const double level = half.rates[2];
      panels.push(to - from > 8 * detail::epsilon * std::fabs(to)
                      ? half
                      : SimpsonPanel{half.from, half.to, {level, level, level, level, level}});
    }
  }
  double total = 0;
  for (; !panels.empty(); panels.pop()) {
    total += panels.top().fine();
  }
  return total / (end - begin);
}

} // namespace

double Step::supply(const std::function<double(double time)>& rate) const {
  if (!(begin < end) || (weight != 0 && !(earlier < begin))) {
    throw InputError(detail::message("the times of a step must ascend; they are ", earlier, ", ",
                                     begin, " and ", end));
  }
  const double mean = mean_rate(rate, begin, end, jumps);
  return weight == 0 ? mean : mean + weight * (mean - mean_rate(rate, earlier, begin, jumps));
}

} // namespace anisoflux
