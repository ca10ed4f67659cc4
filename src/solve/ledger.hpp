#pragma once

#include "diagnostics/audit.hpp"
#include "problem/wells.hpp"
#include "solve/nonlinear/law_table.hpp"

namespace anisoflux::detail {

/// The amounts that the time steps have stored and moved.
class Ledger {
public:
  /// What a step has left.
  struct Entry {
    const Problem& problem;
    const Wells& wells;
    Array<const double> values;
    Array<const double> earlier;
    /// Through all boundaries, at its end.
    double outflow;
    double dt;
    /// As in TimeLevels::weight.
    double weight;
    /// If the storage depends on u.
    LawTable storage{};
  };

  /// Sets the report's `stored` and `balance`.
  void add(const Audit& audit, const Entry& step, Report& report);

private:
  /// What one term moves in a step. BDF2 gives the store the slope s + w (s − s'), so the term's
  /// mean rate follows from its rate at the end of the step in the same way.
  struct Account {
    double mean_rate = 0;

    double moves(double rate, const Entry& step) {
      mean_rate = (rate + step.weight * mean_rate) / (1 + step.weight);
      return mean_rate * step.dt;
    }
  };

  Report::Balance balance_;
  double stored_ = 0;
  /// Through all boundaries, each face once.
  double outflow_ = 0;
  /// Whether the store has been an enthalpy, which is known by its changes only.
  bool has_enthalpy_ = false;
  /// Negative before the first step.
  std::int64_t inactive_cells_ = -1;
  Account source_;
  Account reaction_;
  Account drawn_;
  Account fixed_inflow_;
  Account fixed_outflow_;
  Account all_boundaries_;
  std::vector<Account> wells_;
  std::map<std::string, Account> boundaries_;
};

} // namespace anisoflux::detail
