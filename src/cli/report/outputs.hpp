#pragma once

#include "cli/case/case_mesh.hpp"
#include "cli/report/history.hpp"

namespace anisoflux::cli {

/// The files that a case asks for.
class Outputs {
public:
  /// Throws InputError if one cannot be written, or would overwrite an input.
  explicit Outputs(const Case& description);

  /// Throws InputError if a format cannot hold this mesh.
  void check(const CaseMesh& domain) const;

  /// Adds the summary's last step to the history, and to the time series if it is due. Step 0 has
  /// no gradients.
  void write_step(const SolveSummary& summary, const Distribution& distribution,
                  CellResults results);
  void write_solution(const Distribution& distribution, const CellResults& results) const;
  void write_system(const Solver& solver) const;

private:
  bool is_due(int step, double time);

  OutputSpec files_;
  TimeSpec time_;
  std::optional<TimeSeries> series_;
  std::size_t steps_written_ = 0;
  std::size_t times_passed_ = 0;
  std::optional<History> history_;
};

} // namespace anisoflux::cli
