#pragma once

/// @file
/// Files of a solve across MPI ranks. Link to `anisoflux::mpi_io`.
///
/// The writers are collective. Each rank passes results on its `Subdomain::mesh()`, ghosts
/// included, and the same names of further fields.

#include <anisoflux/io.hpp>
#include <anisoflux/mpi.hpp>

#include <filesystem>
#include <vector>

namespace anisoflux::mpi {

/// For "u.vtu", each rank writes its own cells to "u_rank3.vtu" and so on, and rank 0 lists these
/// in "u.pvtu". Returns the path of that list, which is the file to open.
std::filesystem::path write_vtu(const std::filesystem::path& path, const Subdomain& subdomain,
                                const CellResults& results);

/// The files that one rank may write in `write_vtu`, for `check_outputs`. Not collective.
std::vector<std::filesystem::path> vtu_files(const std::filesystem::path& path, int rank);

/// Rank 0 gathers all cells, and writes them in the order of their numbers.
void write_csv(const std::filesystem::path& path, const Subdomain& subdomain,
               const CellResults& results);

/// Rank 0 gathers all cells, and draws them.
void write_png(const std::filesystem::path& path, const Subdomain& subdomain,
               const CellResults& results);

} // namespace anisoflux::mpi
