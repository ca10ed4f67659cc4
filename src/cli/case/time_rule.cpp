#include "cli/case/time_rule.hpp"

#include "cli/case/gauss.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::cli {
namespace {

struct Panel {
  double from;
  double to;
  Enclosure enclosure;
};

/// Halves an interval, the longest parts first, until no part `needs` it or rounding ends it. The
/// parts come in order. Returns false if that would take more than `most` halvings.
template <class Needs>
bool halve_into(std::vector<Panel>& panels, Encloser& encloser, double from, double to,
                std::size_t most, const Needs& needs) {
  const double shortest = 2 * std::numeric_limits<double>::epsilon() * to;
  std::vector<std::pair<double, double>> open{{from, to}};
  bool is_done = true;
  for (std::size_t next = 0; next < open.size(); ++next) {
    const auto [low, high] = open[next];
    encloser.variables().time = Enclosure::sweep(low, high);
    const Enclosure enclosure = encloser.enclose();
    const bool is_rough = needs(enclosure) && high - low > shortest;
    if (is_rough && open.size() < 2 * most) {
      open.insert(open.end(), {{low, (low + high) / 2}, {(low + high) / 2, high}});
    } else {
      is_done = is_done && !is_rough;
      panels.push_back({low, high, enclosure});
    }
  }
  std::sort(panels.begin(), panels.end(),
            [](const Panel& a, const Panel& b) { return a.from < b.from; });
  return is_done;
}

/// Adds `factor` times the mean over an interval to the rule.
void add_mean(TimeRule& rule, Encloser& encloser, bool is_field, double from, double to,
              double factor, int parts) {
  // A field pays for each node in every cell. These give about seven digits, and a number twelve.
  const double roughest = is_field ? 1 : 0.25;
  const double mild = is_field ? 0.1 : -1;
  const std::size_t most_halvings = is_field ? 1 << 15 : 1 << 19;
  std::vector<Panel> panels;
  rule.is_resolved &= halve_into(panels, encloser, from, to, most_halvings,
                                 [&](const Enclosure& part) { return part.roughness > roughest; });
  for (std::size_t next = 0; next < panels.size();) {
    // The halves on the way to a jump are smooth, and join again.
    Panel panel = panels[next++];
    Enclosure& whole = panel.enclosure;
    for (; next < panels.size() && whole.roughness <= roughest; ++next) {
      encloser.variables().time = Enclosure::sweep(panel.from, panels[next].to);
      const Enclosure joined = encloser.enclose();
      if (joined.roughness > roughest) {
        break;
      }
      panel = {panel.from, panels[next].to, joined};
    }
    const bool is_break = whole.roughness > roughest;
    rule.is_smooth &= !is_break;
    rule.is_mixed |= whole.is_mixed;
    rule.roughness += is_break ? 0 : whole.roughness;
    const int pieces = whole.is_mixed && !is_break ? parts : 1;
    const double length = (panel.to - panel.from) / pieces;
    const int points = whole.roughness <= mild && !whole.is_mixed ? 3 : 6;
    for (int piece = 0; piece < pieces; ++piece) {
      for (const GaussPoint& point : gauss_points(is_break || !whole.sweeps ? 1 : points)) {
        rule.nodes.push_back({panel.from + (piece + point.place) * length,
                              factor * point.weight * (length / (to - from))});
      }
    }
  }
}

/// Above this a smooth expression changes by orders of magnitude within a step.
constexpr double roughness_of_a_pulse = 16;

} // namespace

TimeRule make_time_rule(Encloser& encloser, const Expression& expression, const TimeWindow& window,
                        int parts) {
  const bool is_field = expression.uses.varies_in_space();
  const double weight = window.weight;
  TimeRule rule;
  add_mean(rule, encloser, is_field, window.begin, window.end, 1 + weight, parts);
  if (weight != 0) {
    add_mean(rule, encloser, is_field, window.earlier, window.begin, -weight, parts);
  }
  if (window.prefers_end && rule.is_smooth && rule.roughness < roughness_of_a_pulse) {
    rule.nodes = {{window.end, 1}};
  }
  return rule;
}

std::vector<double> find_jumps(const Expression& expression, double end) {
  if (!expression.uses.time) {
    return {};
  }
  constexpr std::size_t most_halvings = 1 << 20; // some 25,000 jumps
  Encloser encloser(expression);
  std::vector<Panel> panels;
  std::vector<double> jumps;
  if (halve_into(panels, encloser, 0, end, most_halvings,
                 [](const Enclosure& part) { return part.may_jump; })) {
    for (const Panel& panel : panels) {
      // Rounding can blur one jump over a few panels.
      if (panel.enclosure.may_jump && (jumps.empty() || panel.from - jumps.back() > 1e-13 * end)) {
        jumps.push_back(panel.from);
      }
    }
  }
  return jumps;
}

std::vector<double> find_turns(const Expression& expression, double end) {
  constexpr std::size_t most_halvings = 1 << 20;
  constexpr double half_a_wave = 3;
  Encloser encloser(expression);
  std::vector<Panel> panels;
  std::vector<double> turns;
  if (!halve_into(panels, encloser, 0, end, most_halvings,
                  [](const Enclosure& part) { return part.roughness > 1; })) {
    return turns;
  }
  double last = 0;
  for (const Panel& panel : panels) {
    encloser.variables().time = Enclosure::sweep(last, panel.to);
    if (panel.from > last && encloser.enclose().roughness > half_a_wave) {
      last = turns.emplace_back(panel.from);
    }
  }
  return turns;
}

std::vector<double> find_short_pulses(const Expression& supply, double end, int steps) {
  if (!supply.uses.time) {
    return {};
  }
  const bool is_field = supply.uses.varies_in_space();
  Encloser encloser(supply);
  Evaluator evaluator({supply});
  std::vector<double> starts;
  double last = 0;
  double greatest = 0;
  for (int step = 0; step < steps; ++step) {
    const double from = end * step / steps;
    const double to = end * (step + 1) / steps;
    if (is_field) {
      if (make_time_rule(encloser, supply, {from, to}).roughness > roughness_of_a_pulse) {
        starts.push_back(to);
      }
      continue;
    }
    evaluator.evaluate(1, {from, to});
    const double mean = evaluator.result(0)[0];
    const double weighted = mean + (mean - last) / 2;
    greatest = std::max(greatest, std::fabs(mean));
    encloser.variables().time = Enclosure::sweep(from, to);
    const Enclosure range = encloser.enclose();
    const double beyond = std::max(range.low - weighted, weighted - range.high);
    if (step > 0 && beyond > 1e-3 * greatest && weighted * last < 0) {
      starts.push_back(from);
    }
    last = mean;
  }
  return starts;
}

} // namespace anisoflux::cli
