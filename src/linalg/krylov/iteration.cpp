#include "linalg/krylov/iteration.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <cmath>
#include <utility>

namespace anisoflux::detail {
namespace {

/// Throws InputError, naming `what`, unless all entries are finite.
double largest_finite(const ExecutionSpace& space, const Array<const double>& vector,
                      const char* what) {
  const Index size = vector.extent_int(0);
  const double largest = largest_magnitude(space, vector, {size});
  if (largest == infinity) {
    const Index row = find_first(
        space, "anisoflux::linalg::find_not_finite", size,
        KOKKOS_LAMBDA(Index i) { return !is_finite(vector(i)); });
    throw InputError(message(what, " is not finite in row ", row));
  }
  return max(largest, 0.0);
}

double norm_in_units(const ExecutionSpace& space, const Array<const double>& vector, double unit) {
  const double factor = 1 / unit;
  return std::sqrt(sum(
      space, "anisoflux::linalg::norm", vector.extent_int(0),
      KOKKOS_LAMBDA(Index i) { return (factor * vector(i)) * (factor * vector(i)); }));
}

} // namespace

Iteration::Iteration(const ExecutionSpace& space, const ExactMatrix& matrix,
                     Array<const double> rhs, Array<double> x, const LinearOptions& options,
                     double enough)
    : matrix_(matrix), rhs_(std::move(rhs)), x_(std::move(x)), options_(options),
      tolerance_(max(options.tolerance, enough)) {
  const double largest = largest_finite(space, rhs_, "the right-hand side");
  if (largest == 0) {
    fill(space, x_, 0.0);
    status_ = Status::converged;
    return;
  }
  x_is_zero_ = largest_finite(space, x_, "the initial guess") == 0;
  unit_ = power_of_two_near(largest);
  rhs_norm_ = unit_ * norm_in_units(space, rhs_, unit_);
}

void Iteration::allow(double grace, double pace) {
  grace_ = grace;
  pace_ = pace;
  stalls_ = 0;
  broke_down_ = false;
  is_interrupted_ = false;
  best_residual_ = infinity;
}

template <class Real> bool Iteration::replace_residual(const Array<Real>& r) {
  const Array<const double> x = x_is_zero_ && count_ == 0 ? Array<double>() : x_;
  const auto measure = [&](double expected) {
    unit_ = power_of_two_near(expected * rhs_norm_);
    const double norm = std::sqrt(matrix_.residual(rhs_, x, 1 / unit_, r));
    residual_ = norm * (unit_ / rhs_norm_);
    return norm;
  };
  const double norm = measure(is_finite(estimate_) ? max(estimate_, epsilon) : 1);
  if (residual_ > tolerance_ && is_finite(norm) && (norm < 1e-4 || norm > 1e4)) {
    measure(residual_); // the estimate was far off, and r is badly scaled
  }
  judge(std::is_same_v<Real, float> ? single_reach : double_reach);
  return status_ == Status::running;
}

template bool Iteration::replace_residual(const Array<float>&);
template bool Iteration::replace_residual(const Array<double>&);

void Iteration::judge(double reach) {
  if (count_ == 0) {
    first_residual_ = residual_;
  }
  if (estimate_ <= max(goal_, residual_ / 2) && residual_ > stall_ratio * best_residual_) {
    ++stalls_;
  }
  best_residual_ = min(best_residual_, residual_);
  estimate_ = residual_;
  goal_ = max(reach * residual_, min(tolerance_, residual_ / 2));

  if (residual_ <= tolerance_) {
    status_ = Status::converged;
  } else if (is_interrupted_) {
    status_ = Status::interrupted;
  } else if (broke_down_ || stalls_ >= most_stalls || !is_finite(residual_)) {
    status_ = Status::stalled;
  } else if (remaining() <= 0) {
    status_ = Status::out_of_iterations;
  } else {
    status_ = is_slow() ? Status::slow : Status::running;
  }
}

bool Iteration::is_slow() const {
  return count_ > grace_ + pace_ * max(0.0, std::log10(first_residual_ / estimate_));
}

double Iteration::forecast() const {
  const double fall = std::log(first_residual_ / best_estimate_);
  return fall > 0 ? count_ * std::log(best_estimate_ / tolerance_) / fall : infinity;
}

bool Iteration::advance(double norm, int steps) {
  count_ += steps;
  estimate_ = norm * (unit_ / rhs_norm_);
  if (options_.progress) {
    options_.progress(count_, estimate_);
  }
  best_estimate_ = min(best_estimate_, estimate_);
  is_interrupted_ = interrupts_ && interrupts_();
  return is_interrupted_ || !(estimate_ > goal_) || remaining() <= 0 || is_slow();
}

double Iteration::rounding_level() const {
  return std::sqrt(matrix_.magnitude(x_, epsilon / rhs_norm_));
}

} // namespace anisoflux::detail
