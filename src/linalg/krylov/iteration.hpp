#pragma once

#include "linalg/operator.hpp"

#include <anisoflux/options.hpp>

#include <functional>
#include <utility>

namespace anisoflux::detail {

/// How far a method's own residual may fall before the true one replaces it, in each precision.
/// Further saves products, until rounding parts the two.
inline constexpr double single_reach = 1e-4;
inline constexpr double double_reach = 1e-10;
/// A true residual above this share of the best one is a stall. A solve ends at `most_stalls`.
inline constexpr double stall_ratio = 0.75;
inline constexpr int most_stalls = 2;
/// A residual within this factor of its rounding error cannot be made smaller.
inline constexpr double rounding_margin = 4;

enum class Status {
  running,
  converged,
  out_of_iterations,
  /// Converging more slowly than `Iteration::allow` permits.
  slow,
  /// The true residual no longer follows the method's estimate, or the method broke down.
  stalled,
  /// Stopped by the test given to `Iteration::interrupt_if`.
  interrupted
};

/// The state of one solve, and its stopping test on the true residual.
///
/// A Krylov method works in its own precision on a scaled residual. Whenever its estimate reaches
/// `goal`, it brings x up to date and has the residual replaced by the true one, computed in double
/// precision from the caller's matrix. All norms here are relative to the right-hand side.
class Iteration {
public:
  /// Throws InputError if `rhs` or `x` is not finite. A zero `rhs` is solved here.
  Iteration(const ExecutionSpace& space, const ExactMatrix& matrix, Array<const double> rhs,
            Array<double> x, const LinearOptions& options, double enough);

  const Array<const double>& rhs() const { return rhs_; }
  const Array<double>& x() const { return x_; }
  Status status() const { return status_; }
  int count() const { return count_; }
  int remaining() const { return options_.max_iterations - count_; }
  double residual() const { return residual_; }
  double first_residual() const { return first_residual_; }

  /// Lets a method run, or run on. It may take `grace` iterations, and `pace` more for each tenfold
  /// fall of the residual; after that it counts as slow.
  void allow(double grace = infinity, double pace = 0);
  /// Has `test` called after each iteration. A method stops once it returns true.
  void interrupt_if(std::function<bool()> test) { interrupts_ = std::move(test); }
  /// The iterations still to come, at the mean rate so far. Infinite if the residual has not
  /// fallen.
  double forecast() const;

  /// Sets r to (b − A x) / `unit()`, of moderate size, and judges it. True if the method goes on.
  template <class Real> bool replace_residual(const Array<Real>& r);
  double unit() const { return unit_; }
  /// The norm of that r at which the next replacement is due.
  double scaled_goal() const { return goal_ * rhs_norm_ / unit_; }
  double scaled_norm() const { return residual_ * rhs_norm_ / unit_; }

  /// Counts iterations that left the scaled residual at `norm`. True if a replacement is due.
  bool advance(double norm, int steps = 1);
  /// The method cannot take another step: the next replacement is the last.
  void break_down() { broke_down_ = true; }

  /// The residual that rounding x to double precision can cause.
  double rounding_level() const;

private:
  void judge(double reach);
  bool is_slow() const;

  const ExactMatrix& matrix_;
  Array<const double> rhs_;
  Array<double> x_;
  const LinearOptions& options_;
  double tolerance_;
  std::function<bool()> interrupts_;

  Status status_ = Status::running;
  bool x_is_zero_ = false;
  bool broke_down_ = false;
  bool is_interrupted_ = false;
  int count_ = 0;
  int stalls_ = 0;
  double grace_ = infinity;
  double pace_ = 0;
  double rhs_norm_ = 0;
  double unit_ = 1;
  double estimate_ = 1;
  double best_estimate_ = infinity;
  double goal_ = 0;
  double residual_ = 0;
  double first_residual_ = 0;
  double best_residual_ = infinity;
};

} // namespace anisoflux::detail
