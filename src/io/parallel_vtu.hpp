#pragma once

#include <anisoflux/io.hpp>

namespace anisoflux::detail {

/// As `write_vtu`, but with the same fields whatever the piece holds: `active` is always there.
void write_vtu_piece(const std::filesystem::path& path, const Mesh& mesh,
                     const CellResults& results, const ExecutionSpace& space);

/// Lists pieces that lie beside `path`. `mesh` and `results` are those of any piece.
void write_pvtu(const std::filesystem::path& path, const std::vector<std::filesystem::path>& pieces,
                const Mesh& mesh, const CellResults& results);

} // namespace anisoflux::detail
