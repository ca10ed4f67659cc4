#pragma once

// The mean of the flux density q over a sample. By the divergence theorem its integral is that of
// x q·n over the boundary, less that of x div q over the cells.

#include "diagnostics/audit.hpp"

#include <vector>

namespace anisoflux::detail {

/// The extent of a mesh, over all ranks.
struct Outline {
  /// The bounding box of the boundary faces' centroids. Along a periodic axis it is only some part
  /// of the mesh.
  std::vector<double> low;
  std::vector<double> high;
  /// Independent translations that carry a periodic mesh onto its copies.
  std::vector<std::vector<double>> periods;
  /// That of the cell which the periods span if they span all of space, and else the mesh's.
  double volume = 0;
};

Outline find_outline(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh);

/// The integral of q, if there is no source and no sink.
std::vector<double> flux_integral(const Audit& audit, const Outline& outline, const Fields& fields);

/// For any problem. The values must be those that balance the terms, pins included.
std::vector<double> mean_flux(const Audit& audit, const Outline& outline, const Fields& fields);

} // namespace anisoflux::detail
