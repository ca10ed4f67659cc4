#pragma once

#include "problem/flags.hpp"
#include "solve/decomposition.hpp"

#include <optional>
#include <string>
#include <vector>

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
};

/// Throws InputError if the options are out of range or name a scheme that the mesh forbids.
Plan make_plan(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Tensors& tensors,
               const SchemeOptions& options);

/// Whether new values in the tensors leave the plan as it is.
bool still_holds(const ExecutionSpace& space, Ranks& ranks, const Plan& plan, const Mesh& mesh,
                 const Tensors& tensors);

ControlVolumes control_volumes_for(const ExecutionSpace& space, const Plan& plan, const Mesh& mesh,
                                   const Tensors& tensors, Flags flags);

/// The greatest anisotropy, if it is enough to lock the plan's scheme on this mesh; otherwise 0.
double locking_anisotropy(const ExecutionSpace& space, Ranks& ranks, const Plan& plan,
                          const Mesh& mesh, const Tensors& tensors, Flags flags);

} // namespace anisoflux::detail
