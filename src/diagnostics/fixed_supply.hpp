#pragma once

#include "diagnostics/audit.hpp"

namespace anisoflux::detail {

/// What it takes to hold the fixed cells at their values.
class FixedSupply {
public:
  /// Call when the loads have been read anew.
  void clear() { is_clear_ = true; }
  /// Adds to the load of each fixed cell what balances it, so that an audit finds a source there
  /// like any other. Sets the report's `fixed_inflow` and `fixed_outflow`.
  void balance(const Audit& audit, const Fields& fields, Report& report);

private:
  /// The loads as they were read.
  Array<double> given_;
  bool is_clear_ = true;
};

} // namespace anisoflux::detail
