#pragma once

#include "problem/read_terms.hpp"
#include "support/field_values.hpp"
#include "support/ranks.hpp"

#include <anisoflux/options.hpp>

#include <array>

namespace anisoflux::detail {

/// The values of u at the starts of the last steps, and the backward differences between them.
class TimeLevels {
public:
  /// Makes the next step one of backward Euler, as the first is.
  void restart() { known_ = 0; }
  /// The same, for values that have nothing to do with the last ones.
  void clear() {
    known_ = 0;
    has_stepped_ = false;
  }

  /// Whether a step has been accepted since then.
  bool has_stepped() const { return has_stepped_; }

  /// Steps computed as differences of times vary by rounding, which must not cost an assembly.
  double snap(double dt) const;
  /// The w in ∂u/∂t ≈ s + w (s − s'), where s and s' are the mean slopes of u over a next step of
  /// `dt` and over the last. It is 0 for backward Euler.
  double weight(TimeMethod method, double dt) const;

  /// Begins a step from `values`. A cell that was left out of the last step keeps its earlier
  /// value.
  TimeTerm begin(const ExecutionSpace& space, const Array<const double>& values, double dt,
                 double weight);
  /// The values that the step began with.
  Array<const double> earlier() const { return levels_[0]; }
  /// Ends the step. One that is not accepted may be begun again.
  void accept(double dt);

  /// Keeps one more level from now on, as `local_error` needs for BDF2.
  void keep_more() { depth_ = 3; }
  struct LocalError {
    double size;
    /// The power of the step's length by which it grows.
    int power;
  };
  /// Before `accept`: estimates the greatest error that the step made in a cell with storage, from
  /// how far `values` lie from the extrapolation of the earlier levels.
  LocalError local_error(const ExecutionSpace& space, const Array<const double>& values,
                         const FieldValues& storage, const Ownership& owns, double dt,
                         double weight) const;

private:
  /// During a step the first holds its start; between steps it is free.
  std::array<Array<double>, 3> levels_;
  /// The last two steps.
  std::array<double, 2> lengths_{};
  /// The levels after the first that lie on the same smooth course.
  int known_ = 0;
  int depth_ = 2;
  bool has_stepped_ = false;
  Array<double> history_;
};

} // namespace anisoflux::detail
