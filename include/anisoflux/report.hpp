#pragma once

#include <anisoflux/options.hpp>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace anisoflux {

/// What one steady solve or time step did.
struct Report {
  Scheme scheme = Scheme::automatic;
  std::string scheme_reason;
  Method method = Method::automatic;
  std::int64_t unknowns = 0;
  std::int64_t nonzeros = 0;
  /// Cells left out because their tensor is zero.
  std::int64_t inactive_cells = 0;

  bool converged = false;
  /// Krylov iterations, summed over the Picard iterations if there are any.
  int iterations = 0;
  int picard_iterations = 0;
  /// The true residual, relative to the right-hand side.
  double residual = 0;
  /// Matrix assemblies and preconditioner set-ups; 0 where the last ones still held.
  int assemblies = 0;
  int setups = 0;

  double min = 0;
  double max = 0;
  /// Total outflow, diffusive and convective, by boundary name. A face counts under each of its
  /// names, and under "default" if it has none.
  std::map<std::string, double> boundary_flux;
  /// |outflow + reaction + accumulation - source|, beyond rounding, relative to the sum of the
  /// magnitudes of all boundary fluxes and cell terms.
  double imbalance = 0;

  struct Seconds {
    double assemble = 0;
    double setup = 0;
    double solve = 0;
  } seconds;

  /// Reasons to doubt the answer. The library never prints: show these to the user.
  std::vector<std::string> warnings;
};

} // namespace anisoflux
