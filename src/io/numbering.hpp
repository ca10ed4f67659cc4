#pragma once

#include <anisoflux/index.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace anisoflux::detail {

/// Finds items by the numbers that a file gives them, however sparse those are.
class Numbering {
public:
  using Entry = std::pair<std::int64_t, Index>;
  static constexpr Index absent = -1;

  Numbering() = default;
  explicit Numbering(std::vector<Entry> entries) : sorted_(std::move(entries)) {
    if (!std::is_sorted(sorted_.begin(), sorted_.end())) {
      std::sort(sorted_.begin(), sorted_.end());
    }
    if (!sorted_.empty() && sorted_.front().first >= 0 &&
        sorted_.back().first / 8 < static_cast<std::int64_t>(sorted_.size())) {
      dense_.assign(sorted_.back().first + 1, absent);
      for (const auto& [number, item] : sorted_) {
        dense_[number] = item;
      }
    }
  }

  Index find(std::int64_t number) const {
    if (static_cast<std::uint64_t>(number) < dense_.size()) {
      return dense_[number];
    }
    const auto entry = std::lower_bound(sorted_.begin(), sorted_.end(), Entry{number, 0});
    return entry != sorted_.end() && entry->first == number ? entry->second : absent;
  }

  /// A number that two items have, if there is one.
  std::optional<std::int64_t> repeated() const {
    const auto entry =
        std::adjacent_find(sorted_.begin(), sorted_.end(),
                           [](const Entry& a, const Entry& b) { return a.first == b.first; });
    return entry == sorted_.end() ? std::nullopt : std::optional(entry->first);
  }

private:
  std::vector<Entry> sorted_;
  std::vector<Index> dense_;
};

} // namespace anisoflux::detail
