#pragma once

#include <filesystem>
#include <string>

namespace anisoflux::detail {

/// The bytes of a file, gunzipped if they are gzipped.
std::string read_file(const std::filesystem::path& path);

/// The same, as UTF-8 with no byte-order mark and with "\n" for every line end.
std::string read_text_file(const std::filesystem::path& path);

} // namespace anisoflux::detail
