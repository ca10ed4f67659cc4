#pragma once

/// @file
/// What a program needs for files of its own. Link to `anisoflux::io`.

#include <filesystem>
#include <string>
#include <vector>

namespace anisoflux {

/// The text of a file, gzipped or not, in UTF-8, UTF-16 or Windows-1252. It comes back as UTF-8,
/// with no byte-order mark and with a line feed for every line end. Throws InputError.
std::string read_text_file(const std::filesystem::path& path);

/// Throws InputError unless every output can be written, and is neither an input nor another of
/// the outputs, under any name. Leaves nothing behind. Call it before a long solve.
void check_outputs(const std::vector<std::filesystem::path>& outputs,
                   const std::vector<std::filesystem::path>& inputs);

} // namespace anisoflux
