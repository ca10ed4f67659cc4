#pragma once

#include "support/message.hpp"

#include <anisoflux/connectivity.hpp>
#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cstdint>
#include <limits>

namespace anisoflux::detail {

inline constexpr std::uint64_t max_file_bytes = std::uint64_t{16} << 30U;
inline constexpr int max_table_columns = 256;

/// `close_list`, refusing more items than an Index can count.
inline void close_checked(IndexLists& lists) {
  if (lists.items.size() > std::numeric_limits<Index>::max()) {
    throw InputError(message("the cells list more than the limit of ",
                             std::numeric_limits<Index>::max(), " vertices"));
  }
  lists.close_list();
}

/// Bounds what a file may grow to by decompression, repeat counts and implicit grids.
class ExpansionBudget {
public:
  explicit ExpansionBudget(std::uint64_t file_bytes) { grant(file_bytes); }

  /// Counts the bytes of a further file.
  void grant(std::uint64_t file_bytes) {
    file_bytes_ += file_bytes;
    limit_ = std::clamp(100 * file_bytes_, least, max_file_bytes);
  }

  std::uint64_t left() const { return limit_ - spent_; }

  /// Call before allocating.
  void spend(std::uint64_t items, std::uint64_t bytes_each) {
    if (bytes_each != 0 && items > left() / bytes_each) {
      throw InputError(message("the data expands beyond the limit of ", limit_ >> 20U,
                               " MiB for a file of this size; save it uncompressed"));
    }
    spent_ += items * bytes_each;
  }

private:
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  static constexpr std::uint64_t least = std::uint64_t{1} << 18U;
#else
  static constexpr std::uint64_t least = std::uint64_t{1} << 30U;
#endif
  std::uint64_t file_bytes_ = 0;
  std::uint64_t limit_ = least;
  std::uint64_t spent_ = 0;
};

} // namespace anisoflux::detail
