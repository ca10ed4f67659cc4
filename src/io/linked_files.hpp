#pragma once

#include "io/limits.hpp"

#include <filesystem>
#include <set>
#include <string>
#include <string_view>

namespace anisoflux::detail {

/// Reads the files that an input refers to: the includes of a deck, or the pieces of a mesh. They
/// must lie in the input's folder or below it, so that a file from elsewhere can read nothing else.
class LinkedFiles {
public:
  /// An empty `input` is only in memory, and may refer to nothing.
  explicit LinkedFiles(std::filesystem::path input) : input_(std::move(input)) {}

  /// The bytes, gunzipped. A new file adds to `budget`; one that is read again is charged to it.
  std::string read(std::string_view name, ExpansionBudget& budget);

private:
  std::filesystem::path input_;
  std::set<std::filesystem::path> seen_;
  std::uint64_t bytes_ = 0;
};

} // namespace anisoflux::detail
