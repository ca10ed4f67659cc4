#pragma once

#include "io/cursor.hpp"

#include <cstdlib>
#include <limits>

namespace anisoflux::detail {

/// Knows the kinds of integer in a Gmsh file.
class GmshCursor : public Cursor {
public:
  using Cursor::Cursor;

  /// Whether binary counts and node numbers take 4 bytes and not 8.
  void set_narrow(bool narrow) { narrow_ = narrow; }

  std::int64_t read_number(const char* what) {
    return narrow_ ? integer<std::uint32_t>(what) : integer<std::int64_t>(what);
  }

  Index read_count(const char* what, int numbers_each = 1) {
    return check_count(read_number(what), what, numbers_each);
  }

  int check_dimension(std::int64_t dimension) const {
    if (dimension < 0 || dimension > 3) {
      fail("a dimension is ", dimension);
    }
    return static_cast<int>(dimension);
  }

  /// The sign only tells an orientation.
  int check_group(std::int64_t number) const {
    if (number < -std::numeric_limits<int>::max() || number > std::numeric_limits<int>::max()) {
      fail("the physical group number ", number, " is out of range");
    }
    return std::abs(static_cast<int>(number));
  }

private:
  bool narrow_ = true;
};

} // namespace anisoflux::detail
