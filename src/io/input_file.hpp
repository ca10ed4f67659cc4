#pragma once

#include <anisoflux/errors.hpp>

#include <filesystem>
#include <string>

namespace anisoflux::detail {

/// The bytes of a file, gunzipped if they are gzipped.
std::string read_file(const std::filesystem::path& path);

/// The same, as UTF-8 with no byte-order mark and with "\n" for every line end.
std::string read_text_file(const std::filesystem::path& path);

/// Calls `work`, and puts `place` before the text of any InputError.
template <class Work> auto naming_place(const std::string& place, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(place + ": " + error.what());
  }
}

} // namespace anisoflux::detail
