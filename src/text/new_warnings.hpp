#pragma once

#include <algorithm>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::wording {

/// What stays the same when a message comes again with other figures.
inline std::string without_numbers(std::string words) {
  const auto is_numeric = [](char c) {
    return std::string_view("0123456789+-.e").find(c) != std::string_view::npos;
  };
  words.erase(std::remove_if(words.begin(), words.end(), is_numeric), words.end());
  return words;
}

/// The `warnings` that differ from all in `given` by more than their numbers. They join `given`.
inline std::vector<std::string> new_warnings(const std::vector<std::string>& warnings,
                                             std::vector<std::string>& given) {
  std::vector<std::string> news;
  std::copy_if(warnings.begin(), warnings.end(), std::back_inserter(news), [&](const auto& next) {
    const std::string kind = without_numbers(next);
    return std::none_of(given.begin(), given.end(),
                        [&](const auto& other) { return without_numbers(other) == kind; });
  });
  given.insert(given.end(), news.begin(), news.end());
  return news;
}

} // namespace anisoflux::wording
