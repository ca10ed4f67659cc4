#pragma once

#include "linalg/hierarchy.hpp"
#include "linalg/preconditioned.hpp"

namespace anisoflux::detail {

/// One multigrid cycle as a preconditioner, symmetric if the matrix is. It refers to `hierarchy`,
/// which must be updated before it is.
template <class Real>
std::unique_ptr<Preconditioned<Real>> make_multigrid(const ExecutionSpace& space,
                                                     const Hierarchy& hierarchy);

} // namespace anisoflux::detail
