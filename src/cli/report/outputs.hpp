#pragma once

#include "cli/case/case_mesh.hpp"

namespace anisoflux::cli {

/// The files that a case asks for.
class Outputs {
public:
  /// Throws InputError if one cannot be written, or would overwrite an input.
  explicit Outputs(const Case& description);

  /// Throws InputError if a format cannot hold this mesh.
  void check(const CaseMesh& domain) const;

  /// Adds to the time series, if there is one and the step is due. Step 0 has no gradients.
  void write_step(int step, const Distribution& distribution, CellResults results);
  void write_solution(const Distribution& distribution, const CellResults& results) const;
  void write_system(const Solver& solver) const;

private:
  OutputSpec files_;
  TimeSpec time_;
  std::optional<TimeSeries> series_;
  std::size_t steps_written_ = 0;
};

} // namespace anisoflux::cli
