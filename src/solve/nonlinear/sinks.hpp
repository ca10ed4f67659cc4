#pragma once

#include "solve/nonlinear/iterate.hpp"
#include "solve/nonlinear/probe.hpp"

namespace anisoflux::detail {

/// Linearises source − reaction u. Its slope is the tangent, as in Newton's method. Where that
/// could carry u past zero, as under Monod's kinetics, the slope turns towards the secant through
/// zero, as in Patankar's rule, for as long as u keeps falling.
class Sinks {
public:
  Sinks(const ExecutionSpace& space, Index cells);

  /// Starts a solve or a step.
  void restart();
  /// Samples the terms just above the iterate for a `side` of 1, or just below it for −1. Returns
  /// false if the update refuses. `is_blind` asks for a long step, since the iterate is only a
  /// guess of zero.
  bool sample_beside(const Probe& probe, const Iterate& iterate, int side, bool is_blind);
  /// Samples the source at u = 0, once after each restart.
  void sample_zero(const Probe& probe);
  /// After vanishing_sources: adds the slope to the terms. Returns the flags that it raises.
  Flags amend(const Problem& problem, const Iterate& iterate, const Audit& audit) const;
  /// After the update at the iterate: the part of each source that vanishes with u.
  Array<const double> vanishing_sources(const Problem& problem, const Iterate& iterate) const;
  /// After amend: stops each `next` value short of zero if its sink would take it past.
  void guard(const Iterate& iterate, const Array<double>& next);
  /// After amend: whether the sinks are the same at `solution` as at the iterate. Just above zero
  /// they can grow with changes of u that are below any tolerance.
  bool have_settled(const Iterate& iterate, const Array<const double>& solution,
                    Ranks& ranks) const;

  enum Column {
    /// The step to each side, and source − reaction u there.
    step_above,
    net_above,
    step_below,
    net_below,
    source_at_zero,
    /// The secant's share in the slope, and whether it is much the steeper.
    caution,
    saturates,
    /// Over the cell: the added slope of a sink that vanishes at zero, and the size of both terms.
    slope,
    uptake,
    columns
  };

private:
  ExecutionSpace space_;
  Table<double> state_;
  Array<double> vanishing_;
  bool has_zero_ = false;
  int steps_taken_ = 0;
};

} // namespace anisoflux::detail
