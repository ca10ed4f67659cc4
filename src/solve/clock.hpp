#pragma once

#include "solve/time_levels.hpp"

#include <anisoflux/solver.hpp>

namespace anisoflux::detail {

/// Lays out the steps of a Schedule, and adapts their lengths.
class Clock {
public:
  /// Throws InputError for a schedule that makes no sense.
  Clock(Schedule schedule, TimeMethod method);

  bool has_ended() const { return now_ == schedule_.end; }
  /// The step to try now, without its weight.
  Step next() const;
  /// Equal steps get equal lengths, however their times are rounded.
  double length_of(const Step& step) const;
  /// Whether the data has jumped since the last step began, so that BDF2 must not look back.
  bool follows_jump(const Step& step) const;

  /// The error that one step may make, relative to the range of u. 0 if there is no limit.
  double allowed_error() const { return allowed_error_; }
  /// Chooses the next length from a step's error, relative to the allowed one. Returns whether the
  /// step may stand.
  bool adapt(const Step& step, const TimeLevels::LocalError& error);
  /// Whether a step has had to stand although its error was too great.
  bool has_missed() const { return has_missed_; }

  /// Has the next try be half as long. Returns false if that has been done too often.
  bool cut(const Step& step);
  void accept(const Step& step);

private:
  double grid_time(int steps) const;
  /// The next time at which a step must end.
  double target() const;

  Schedule schedule_;
  /// Times that are closer than this are the same.
  double blur_;
  double allowed_error_ = 0;
  double now_ = 0;
  double earlier_ = 0;
  /// The equal steps that are behind.
  int passed_ = 0;
  double wanted_ = infinity;
  bool has_missed_ = false;
  /// Whether a step that adapts has just ended at a jump.
  bool is_at_jump_ = false;
  /// The length of the first try that failed since the last step that needed no cut.
  double failed_ = 0;
};

} // namespace anisoflux::detail
