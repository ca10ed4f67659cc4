#pragma once

#include "mesh/control_volumes.hpp"
#include "problem/flags.hpp"
#include "schemes/scheme.hpp"
#include "support/ranks.hpp"

#include <anisoflux/problem.hpp>
#include <anisoflux/report.hpp>

#include <optional>
#include <string>

namespace anisoflux::detail {

/// Which scheme a mesh and its tensors get.
struct Plan {
  /// With `automatic` resolved.
  SchemeOptions options;
  std::string reason;
  /// The faces between cells that share their point, and whether each has one tensor on both sides.
  Array<const Index> coincident_faces;
  bool can_merge = false;
  /// Set if such cells are merged.
  std::optional<ControlVolumes> merged;

  Points points() const { return definition_of(options.name).points; }
};

/// Throws InputError if the options are out of range or name a scheme that the mesh forbids.
Plan make_plan(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Tensors& tensors,
               const SchemeOptions& options);

/// Whether new values in the tensors leave the plan as it is.
bool still_holds(const ExecutionSpace& space, Ranks& ranks, const Plan& plan, const Mesh& mesh,
                 const Tensors& tensors);

ControlVolumes control_volumes_for(const ExecutionSpace& space, const Plan& plan, const Mesh& mesh,
                                   const Tensors& tensors, Flags flags);

SchemeChoice choice_of(const ExecutionSpace& space, const Plan& plan, const Mesh& mesh);

/// Adds a warning if the report's scheme is likely to have locked. `problem` and `gradients` are
/// those of the solution on `volumes`.
void warn_of_locking(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, Flags flags,
                     const ControlVolumes& volumes, const DiscreteProblem& problem,
                     const Table<const double>& gradients, Report& report);

} // namespace anisoflux::detail
