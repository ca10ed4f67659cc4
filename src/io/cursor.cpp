#include "io/cursor.hpp"

#include <anisoflux/errors.hpp>

#include <cmath>
#include <limits>

namespace anisoflux::detail {

void Cursor::expect(std::string_view keyword) {
  const auto found = word();
  if (to_lower(found) != to_lower(keyword)) {
    fail_expecting(keyword, found);
  }
}

std::string_view Cursor::line() {
  mark_ = position_;
  while (position_ < bytes_.size() && bytes_[position_] != '\n' && bytes_[position_] != '\r') {
    ++position_;
  }
  const auto text = bytes_.substr(mark_, position_ - mark_);
  position_ = std::min(bytes_.size(), position_ + (starts_with(rest(), "\r\n") ? 2 : 1));
  return trim(text);
}

std::int64_t Cursor::text_integer(const char* what) {
  const auto found = word();
  const auto number = parse_integer(found);
  if (!number) {
    fail_expecting(what, found);
  }
  return *number;
}

double Cursor::text_real(const char* what) {
  const auto found = word();
  const auto number = parse_real(found);
  if (!number) {
    fail_expecting(what, found);
  }
  return *number;
}

Index Cursor::check_count(std::int64_t count, const char* what, std::int64_t numbers_each) const {
  const auto left = static_cast<std::int64_t>(bytes_.size() - position_);
  if (count < 0) {
    fail(what, " is negative (", count, ")");
  }
  if (numbers_each > 0 && count > left / numbers_each) {
    fail(what, " is ", count, ", but only ", left,
         " bytes follow: the file is truncated or the count is wrong");
  }
  if (count >= std::numeric_limits<Index>::max()) {
    fail(what, " is ", count, ", beyond the limit of ", std::numeric_limits<Index>::max() - 1);
  }
  return static_cast<Index>(count);
}

std::array<double, 3> Cursor::point(std::size_t dimension) {
  std::array<double, 3> point{};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    point[axis] = real("a coordinate");
    if (!std::isfinite(point[axis])) {
      fail("a coordinate is not finite");
    }
  }
  return point;
}

std::string Cursor::place() const {
  return binary_ ? message("byte ", mark_) : message("line ", line_number(bytes_, mark_));
}

void Cursor::fail_expecting(std::string_view what, std::string_view found) const {
  if (found.empty()) {
    fail("expected ", what, ", but the file ends: it is truncated or a count is wrong");
  }
  fail("expected ", what, ", found ", excerpt(found));
}

void Cursor::fail_with(const std::string& cause) const { throw InputError(place() + ": " + cause); }

} // namespace anisoflux::detail
