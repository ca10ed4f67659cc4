#pragma once

#include "mesh/control_volumes.hpp"
#include "problem/flags.hpp"
#include "schemes/scheme.hpp"
#include "support/ranks.hpp"

#include <anisoflux/problem.hpp>

#include <optional>
#include <string>

namespace anisoflux::detail {

/// Which scheme a mesh and its tensors get.
struct Plan {
  /// With `automatic` resolved.
  SchemeOptions options;
  std::string reason;
  /// Where the values live. They stay there when `auto` moves to another scheme after a solve.
  Points points = Points::cell_points;
  Anisotropy anisotropy = Anisotropy::mild;
  /// Whether the scheme may be far off at that anisotropy, so that its error must be estimated.
  bool needs_estimate = false;
  /// Why no better scheme can take over, or "" if one may.
  std::string dead_end{};
  /// The faces between cells that share their point, and whether nothing tells any two such cells
  /// apart.
  Array<const Index> coincident_faces{};
  bool can_merge = false;
  /// Set if such cells are merged.
  std::optional<ControlVolumes> merged{};
};

/// Throws InputError if the options are out of range or name a scheme that the mesh forbids.
Plan make_plan(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Terms& terms,
               const SchemeOptions& options);

/// Whether new values in the tensors leave the plan as it is.
bool still_holds(const ExecutionSpace& space, Ranks& ranks, const Plan& plan, const Mesh& mesh,
                 const Terms& terms);

ControlVolumes control_volumes_for(const ExecutionSpace& space, const Plan& plan, const Mesh& mesh,
                                   const Tensors& tensors, Flags flags);

SchemeChoice choice_of(const ExecutionSpace& space, const Plan& plan, const Mesh& mesh);

/// The plan that `auto` moves to when the error is too great. `reason` says what was found. Returns
/// nothing if there is no such scheme for the mesh, and then sets the plan's `dead_end`.
std::optional<Plan> raise_order(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                                const Terms& terms, Plan& plan, const std::string& reason);

} // namespace anisoflux::detail
