#pragma once

// Why a scheme may be unable to take a problem's contacts. Each returns "" if it is able.

#include "problem/terms.hpp"

#include <string>

namespace anisoflux::detail {

/// For a scheme with no unknown on the faces, which cannot tell the flux through a contact from
/// the difference across it unless the normal is a principal axis.
std::string oblique_contact(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms);

/// For a scheme that cannot take a negative resistance.
std::string amplifying_contact(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms);

} // namespace anisoflux::detail
