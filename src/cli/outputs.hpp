#pragma once

#include "cli/case.hpp"

#include <anisoflux/io.hpp>
#include <anisoflux/solver.hpp>

namespace anisoflux::cli {

/// The files that a case asks for.
class Outputs {
public:
  /// Throws InputError if one cannot be written, or would overwrite an input.
  explicit Outputs(const Case& description);

  /// Throws InputError if a format cannot hold this mesh.
  void check(const Mesh& mesh) const;

  /// Adds to the time series, if there is one and the step is due. Step 0 has no gradients.
  void write_step(int step, const Mesh& mesh, CellResults results);
  void write_solution(const Mesh& mesh, const CellResults& results) const;
  void write_system(const Solver& solver) const;

private:
  OutputSpec files_;
  TimeSpec time_;
  std::optional<TimeSeries> series_;
};

} // namespace anisoflux::cli
