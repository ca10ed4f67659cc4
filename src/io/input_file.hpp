#pragma once

#include <anisoflux/errors.hpp>
#include <anisoflux/files.hpp>

#include <filesystem>
#include <string>

namespace anisoflux::detail {

/// The bytes of a file, gunzipped if they are gzipped.
std::string read_file(const std::filesystem::path& path);

/// Calls `work`, and puts `place` before the text of any InputError.
template <class Work> auto naming_place(const std::string& place, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(place + ": " + error.what());
  }
}

} // namespace anisoflux::detail
