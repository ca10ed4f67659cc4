#include "solve/time_levels.hpp"

#include "solve/vectors.hpp"

#include <algorithm>

namespace anisoflux::detail {

double TimeLevels::snap(double dt) const {
  return known_ > 0 && std::fabs(dt - lengths_[0]) <= 1e-10 * dt ? lengths_[0] : dt;
}

double TimeLevels::weight(TimeMethod method, double dt) const {
  constexpr double stable_ratio = 2.414; // BDF2's limit on the growth of a step
  return method == TimeMethod::bdf2 && known_ > 0 && dt < stable_ratio * lengths_[0]
             ? dt / (dt + lengths_[0])
             : 0;
}

TimeTerm TimeLevels::begin(const ExecutionSpace& space, const Array<const double>& values,
                           double dt, double weight) {
  for (int level = 0; level < depth_; ++level) {
    if (!levels_[level].is_allocated()) {
      levels_[level] = allocate<double>(space, "anisoflux::solve::earlier_values", values.size());
    }
  }
  if (!history_.is_allocated()) {
    history_ = allocate<double>(space, "anisoflux::solve::history", values.size());
  }
  copy_flushed(space, values, has_stepped_ ? levels_[1] : Array<double>(), levels_[0]);
  const double lag = weight == 0 ? 0 : weight / lengths_[0];
  const double rate = (1 + weight) / dt;
  combine(space, rate + lag, levels_[0], -lag, levels_[weight == 0 ? 0 : 1], history_);
  return {rate, history_, levels_[0], weight == 0 ? Array<double>() : levels_[1]};
}

void TimeLevels::accept(double dt) {
  std::rotate(levels_.begin(), levels_.begin() + depth_ - 1, levels_.begin() + depth_);
  lengths_ = {dt, lengths_[0]};
  known_ = std::min(known_ + 1, depth_ - 1);
  has_stepped_ = true;
}

TimeLevels::LocalError TimeLevels::local_error(const ExecutionSpace& space,
                                               const Array<const double>& values,
                                               const FieldValues& storage, const Ownership& owns,
                                               double dt, double weight) const {
  // The extrapolation has the method's order once there are enough levels. Until then the whole
  // distance counts as error.
  const int order = weight == 0 ? 1 : 2;
  const int degree = std::min(known_, order);
  const double span = dt + lengths_[0] + (degree > 1 ? lengths_[1] : 0);
  const double share = degree < order ? 1 : dt / (1 + weight) / span;
  const double by_slope = degree > 0 ? dt / lengths_[0] : 0;
  const double by_bend = degree > 1 ? dt * (dt + lengths_[0]) / (lengths_[0] + lengths_[1]) : 0;
  const double by_last = by_slope + (degree > 1 ? by_bend / lengths_[0] : 0);
  const double by_earlier = degree > 1 ? by_bend / lengths_[1] : 0;
  const Array<const double> first = levels_[0];
  const Array<const double> second = levels_[std::min(degree, 1)];
  const Array<const double> third = levels_[degree];
  const double distance = reduce<Kokkos::Max<double>>(
      space, "anisoflux::solve::local_error", values.extent_int(0),
      KOKKOS_LAMBDA(Index cell, double& greatest) {
        const double miss = values(cell) - first(cell) - by_last * (first(cell) - second(cell)) +
                            by_earlier * (second(cell) - third(cell));
        const bool counts = owns(cell) && storage(cell) > 0 && is_finite(miss);
        greatest = max(greatest, counts ? math::fabs(miss) : 0);
      });
  return {share * std::max(distance, 0.0), degree + 1};
}

} // namespace anisoflux::detail
