#pragma once

#include "schemes/scheme.hpp"

namespace anisoflux::detail {

/// Whether a scheme has a closed form on this mesh for these terms. That form needs no control
/// volumes: it keeps a row for each cell, left out or not.
bool has_closed_form(const Mesh& mesh, const SchemeOptions& options, const Terms& terms,
                     const AssemblyTuning& tuning);

std::unique_ptr<Discretization> discretize_in_closed_form(const SchemeInput& input);

/// The closed form where there is one.
template <class Kind> std::unique_ptr<Discretization> discretize_box_or(const SchemeInput& input) {
  return has_closed_form(input.mesh, input.options, input.terms, input.tuning)
             ? discretize_in_closed_form(input)
             : discretize_as<Kind>(input);
}

} // namespace anisoflux::detail
