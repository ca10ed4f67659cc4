#pragma once

#include <anisoflux/mpi.hpp>

namespace anisoflux::cli {

/// All ranks, while a ProcessSession lasts. The program and the library share it, so that an error
/// in either reaches ranks that wait in the other.
const mpi::Communicator& world();

} // namespace anisoflux::cli
