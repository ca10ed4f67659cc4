#pragma once

// What each command found, and its two printed forms.

#include "cli/report/profile.hpp"
#include "cli/report/stages.hpp"

#include <anisoflux/report.hpp>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace anisoflux::cli {

struct MeshSummary {
  int dimension = 0;
  std::int64_t cells = 0;
  double volume = 0;
  /// Over all MPI ranks.
  std::int64_t ghost_cells = 0;
};

/// Relative errors, or their orders of convergence.
struct ErrorNorms {
  std::optional<double> l2;
  std::optional<double> gradient_l2;
};

/// How long the last fluxes took to reach.
struct SecondsToFluxes {
  /// From the finished mesh.
  double from_mesh = 0;
  /// From the opening of the case file.
  double from_case = 0;
};

struct SolveSummary {
  MeshSummary mesh;
  /// Of a transient run: the last state, with the total work and the worst residual, imbalance and
  /// error estimate.
  Report report;
  /// The steps completed, and the time reached, if the run is transient.
  std::optional<int> steps;
  double time = 0;
  /// The value of u at each probe, by name.
  std::vector<std::pair<std::string, double>> probes;
  ErrorNorms error;
  /// Of `upscale`, by rows. It stands in for all that the report says of u.
  std::vector<double> effective_tensor;
  Stage::Seconds stage_seconds{};
  /// Unless the run failed before it had its fluxes.
  std::optional<SecondsToFluxes> seconds_to_fluxes;
  std::optional<Profile> profile;
  std::string backend;
  /// Of each rank.
  int threads = 1;
  int ranks = 1;
  /// Why the run did not converge; empty if it did.
  std::string failure;

  /// Takes in the report of one more solve or step, less the warnings that differ from earlier ones
  /// in their numbers alone.
  void add(const Report& next);

  /// The times of the program's stages and the library's, by name. They add up to the total.
  std::vector<std::pair<const char*, double>> parts_of_time() const;
  double total_seconds() const;
};

struct CheckSummary {
  MeshSummary mesh;
  std::int64_t faces = 0;
  /// The cells, and the faces, of each name.
  std::map<std::string, std::int64_t> regions;
  std::map<std::string, std::int64_t> boundaries;
  std::map<std::string, std::int64_t> contacts;
  std::int64_t unnamed_boundary_faces = 0;
  /// The columns of each field of the mesh file.
  std::map<std::string, std::int64_t> fields;
  /// The keys of the case whose tables or fields were read.
  int tables = 0;
  bool admissible = false;
  bool admissible_when_merged = false;
  double regularity = 0;
  std::int64_t points_outside = 0;
  std::int64_t inadmissible_faces = 0;
  std::vector<std::string> worst_faces;
  std::vector<std::string> warnings;
};

struct ConvergenceSummary {
  std::vector<SolveSummary> levels;
  ErrorNorms order;
  std::vector<std::string> warnings;
  std::string failure;
};

/// (volume / cells)^(1 / dimension)
double mesh_size(const MeshSummary& mesh);

std::string to_text(const SolveSummary& summary);
std::string to_text(const CheckSummary& summary);
std::string to_text(const ConvergenceSummary& summary);

/// One object each. NaN becomes null, and bytes that are not UTF-8 become U+FFFD.
std::string to_json(const SolveSummary& summary);
std::string to_json(const CheckSummary& summary);
std::string to_json(const ConvergenceSummary& summary);
std::string failure_to_json(const std::string& failure);

} // namespace anisoflux::cli
