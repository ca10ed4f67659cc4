#pragma once

// Integrals of an expression over time steps.

#include "cli/case/enclosure.hpp"

namespace anisoflux::cli {

/// A weighted sum over the values of an expression at some times.
struct TimeRule {
  struct Node {
    double time;
    double weight;
  };

  std::vector<Node> nodes;
  /// The sum of the roughness over the smooth pieces, and whether there is only one piece.
  double roughness = 0;
  bool is_smooth = true;
  /// False if the expression has more features than a rule may have nodes for.
  bool is_resolved = true;
  /// Whether its features depend on a variable that was not known, so that each point needs a rule.
  bool is_mixed = false;
};

/// The rule for a supply over a step. It sets the encloser's time; the caller sets the
/// other variables that it knows. Each piece that is mixed is divided into `parts`.
TimeRule make_time_rule(Encloser& encloser, const Expression& expression, const TimeWindow& window,
                        int parts = 1);

/// The times up to `end` at which an expression jumps, whatever its other variables are. None if
/// they are too many to follow.
std::vector<double> find_jumps(const Expression& expression, double end);

/// Times up to `end` between which an expression has no whole pulse or wave. None if they are too
/// many to follow.
std::vector<double> find_turns(const Expression& expression, double end);

/// The starts of those of the equal steps in which BDF2's weight would overshoot, as the supply has
/// just had a pulse that is too short for the steps.
std::vector<double> find_short_pulses(const Expression& supply, double end, int steps);

} // namespace anisoflux::cli
