#pragma once

/// @file
/// The report of a solve.

#include <anisoflux/options.hpp>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace anisoflux {

/// What one steady solve or time step did.
struct Report {
  /// The scheme that was used.
  Scheme scheme = Scheme::automatic;
  /// Why that scheme, in words for the user.
  std::string scheme_reason;
  /// The linear solver that was used.
  Method method = Method::automatic;
  /// The number of rows of the matrix.
  std::int64_t unknowns = 0;
  /// The number of entries of the matrix.
  std::int64_t nonzeros = 0;
  /// Cells left out because their tensor is zero.
  std::int64_t inactive_cells = 0;

  /// Whether the tolerances were met.
  bool converged = false;
  /// Krylov iterations, summed over the Picard iterations if there are any.
  int iterations = 0;
  /// Picard iterations, for coefficients that depend on u.
  int picard_iterations = 0;
  /// The true residual, relative to the right-hand side.
  double residual = 0;
  /// How often the matrix was assembled; 0 if the last one still held.
  int assemblies = 0;
  /// How often the preconditioner was set up; 0 if the last one still held.
  int setups = 0;

  /// The least cell value.
  double min = 0;
  /// The greatest cell value.
  double max = 0;
  /// Total outflow, diffusive and convective, by boundary name. A face counts under each of its
  /// names, and under "default" if it has none.
  std::map<std::string, double> boundary_flux;
  /// The error in conservation: |outflow + reaction + accumulation - source|, beyond rounding,
  /// relative to the sum of the magnitudes of all boundary fluxes and cell terms.
  double imbalance = 0;

  /// Elapsed times, in seconds.
  struct Seconds {
    /// Building the matrix and the right-hand side.
    double assemble = 0;
    /// Setting up the preconditioner.
    double setup = 0;
    /// Solving the linear system.
    double solve = 0;
  };
  /// Where the time went.
  Seconds seconds;

  /// Reasons to doubt the answer. The library never prints: show these to the user.
  std::vector<std::string> warnings;
  /// Why `automatic` turned to the direct solver, in words for the user. Empty if it did not.
  std::string method_reason{};

  /// The estimated relative L² error of a low-order scheme at strong anisotropy; 0 if there was no
  /// need to estimate it. If `auto` moved to a better scheme, this is the estimate that made it.
  double error_estimate = 0;

  /// Cells whose fluxes were limited to keep u within the bounds of its data.
  std::int64_t limited_cells = 0;
  /// On a periodic mesh, the mean of the flux density, a component for each axis; otherwise empty.
  /// Cells that are left out count as volume, and so do holes if every direction is periodic.
  std::vector<double> mean_flux{};
  /// What enters the domain through the cells with a fixed value, summed over those that supply.
  double fixed_inflow = 0;
  /// What leaves it through the other such cells.
  double fixed_outflow = 0;

  /// After a time step, the amount that the cells hold: the integral of storage × u.
  double stored = 0;
  /// Amounts, summed over all time steps since the start.
  struct Balance {
    /// What was stored at the start.
    double initial = 0;
    /// What the source gave, less what it took.
    double source = 0;
    /// What the reaction took.
    double reaction = 0;
    /// What wells and cells with a fixed value gave.
    double injected = 0;
    /// What they took.
    double drawn = 0;
    /// What left, by the names of `boundary_flux`.
    std::map<std::string, double> outflow;
    /// How much more is stored than all these explain.
    double error = 0;
  };
  /// Where the stored amount came from.
  Balance balance{};
  /// The attempts at this step that `Solver::march` gave up for a shorter one.
  int rejected_steps = 0;
};

} // namespace anisoflux
