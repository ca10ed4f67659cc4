#pragma once

#include "distributed/communicator.hpp"

#include <filesystem>
#include <memory>

namespace anisoflux::cli {

/// All ranks, while a ProcessSession lasts. The program and the library share it, so that an error
/// in either reaches ranks that wait in the other.
const std::shared_ptr<detail::Communicator>& world();

/// For "u.vtu": "u.pvtu", and "u_rank3.vtu".
std::filesystem::path index_path(const std::filesystem::path& vtu);
std::filesystem::path piece_path(const std::filesystem::path& vtu, int rank);

} // namespace anisoflux::cli
