#pragma once

// The commands. Each needs Kokkos to be running, and throws InputError for bad input. A
// missed tolerance is not thrown: it is the summary's `failure`.

#include "cli/case/case.hpp"
#include "cli/report/summary.hpp"

namespace anisoflux::cli {

class KokkosSession {
public:
  KokkosSession();
  KokkosSession(const KokkosSession&) = delete;
  KokkosSession& operator=(const KokkosSession&) = delete;
  ~KokkosSession();
};

SolveSummary solve_case(const Case& description);

/// Finds the effective tensor of the case's mesh, diffusion and contacts. Writes no output.
SolveSummary upscale_case(Case description);

/// A case with nothing but a mesh will do.
CheckSummary check_case(const Case& description);

/// Solves on the case's mesh and on `levels` − 1 successive refinements. Writes no output.
ConvergenceSummary converge_case(const Case& description, int levels);

} // namespace anisoflux::cli
