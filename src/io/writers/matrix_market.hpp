#pragma once

#include <anisoflux/connectivity.hpp>

#include <filesystem>
#include <vector>

namespace anisoflux::detail {

/// `rows` lists the columns of each row of a square matrix.
void write_matrix_market_file(const std::filesystem::path& path, const IndexLists& rows,
                              const std::vector<double>& values);
void write_matrix_market_file(const std::filesystem::path& path, const std::vector<double>& vector);

} // namespace anisoflux::detail
