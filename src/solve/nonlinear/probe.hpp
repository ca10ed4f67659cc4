#pragma once

#include "solve/decomposition.hpp"

#include <anisoflux/problem.hpp>

#include <functional>

namespace anisoflux::detail {

/// Sets the coefficients for the given cell values; empty for a linear problem.
using Refresh = std::function<void(const Array<const double>& values)>;

/// Calls the caller's update with trial values, to learn how the coefficients depend on u.
struct Probe {
  const ExecutionSpace& space;
  Decomposition& ranks;
  /// What the update changes.
  const Problem& problem;
  const Refresh& refresh;
  /// The values to try.
  Array<double> values;
  /// Set during a call.
  bool& is_running;

  /// Returns false, on all ranks, if the update refuses the values.
  bool operator()() const {
    bool accepts = true;
    is_running = true;
    try {
      ranks.agree([&] { refresh(values); });
    } catch (const std::exception&) {
      accepts = false;
    } catch (...) {
      is_running = false;
      throw;
    }
    is_running = false;
    return accepts;
  }
};

} // namespace anisoflux::detail
