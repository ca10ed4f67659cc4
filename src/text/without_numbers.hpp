#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace anisoflux::wording {

/// What stays the same when a message comes again with other figures.
inline std::string without_numbers(std::string words) {
  const auto is_numeric = [](char c) {
    return std::string_view("0123456789+-.e").find(c) != std::string_view::npos;
  };
  words.erase(std::remove_if(words.begin(), words.end(), is_numeric), words.end());
  return words;
}

} // namespace anisoflux::wording
