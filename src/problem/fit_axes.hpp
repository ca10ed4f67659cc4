#pragma once

#include "mesh/polynomials.hpp"
#include "problem/tensors.hpp"

#include <anisoflux/field.hpp>

namespace anisoflux::detail {

/// Recovers how strongly anisotropic tensors turn within the cells, from one value a cell. Taken as
/// constant, they put a kink in each field line at each face, and lines that should close do not.
///
/// Each cell fits a quadratic to the logarithms of the tensors around it. It keeps its constant
/// tensor unless the fit is close, so a jump between materials stays a jump.
///
/// Returns the tensors with a sampler, or an empty field if no cell has a fit.
Field fit_axes(const ExecutionSpace& space, const Mesh& mesh, const Bases& bases,
               const Tensors& tensors);

} // namespace anisoflux::detail
