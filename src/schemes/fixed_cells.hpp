#pragma once

#include "schemes/scheme.hpp"

namespace anisoflux::detail {

/// Makes a scheme's Discretization, with the fixed cells of the terms held at their values.
std::unique_ptr<Discretization> discretize(const SchemeDefinition& scheme,
                                           const SchemeInput& input);

} // namespace anisoflux::detail
