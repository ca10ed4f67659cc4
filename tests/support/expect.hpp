#pragma once

#include <anisoflux/errors.hpp>

#include <gmock/gmock.h>

#include <cstdlib>
#include <string>

namespace anisoflux::test {

/// Matches a callable that throws InputError with all the given words in its text.
template <class... Words> auto is_refused_with(const Words&... words) {
  return testing::ThrowsMessage<InputError>(testing::AllOf(testing::HasSubstr(words)...));
}

/// The folder of public benchmark data; empty if there is none, and the test should skip.
inline std::string data_folder() {
  const char* folder = std::getenv("ANISOFLUX_DATA");
  return folder == nullptr ? "" : folder;
}

} // namespace anisoflux::test
