#pragma once

#include "mesh/control_volumes.hpp"
#include "schemes/scheme.hpp"

#include <anisoflux/solver.hpp>

namespace anisoflux::detail {

/// The system with its unknowns in the order of the cells, or faces, of the caller's mesh.
LinearSystem export_system(const ExecutionSpace& space, const Mesh& mesh,
                           const ControlVolumes& volumes, const Tensors& tensors,
                           const Discretization& discretization);

} // namespace anisoflux::detail
