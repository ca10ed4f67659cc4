#pragma once

#include "io/binary_numbers.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/index.hpp>

#include <array>
#include <string>
#include <string_view>

namespace anisoflux::detail {

/// Walks through a file of words, of binary numbers, or of both. Whatever it cannot give, it
/// refuses with an InputError that holds the line or the byte. `what` names the thing expected.
class Cursor {
public:
  explicit Cursor(std::string_view bytes) : bytes_(bytes) {}

  /// From here on `integer`, `count` and `real` read binary numbers, and errors give the byte.
  void set_binary(bool swap) {
    binary_ = true;
    swap_ = swap;
  }
  bool binary() const { return binary_; }
  bool swapped() const { return swap_; }
  std::string_view rest() const { return bytes_.substr(position_); }

  /// Empty at the end of the file.
  std::string_view word() {
    while (position_ < bytes_.size() && is_space(bytes_[position_])) {
      ++position_;
    }
    mark_ = position_;
    while (position_ < bytes_.size() && !is_space(bytes_[position_])) {
      ++position_;
    }
    return bytes_.substr(mark_, position_ - mark_);
  }
  std::string_view peek_word() const { return Cursor(*this).word(); }
  void expect(std::string_view keyword);

  /// The rest of the line, trimmed.
  std::string_view line();
  std::string_view take(std::size_t size, const char* what) {
    mark_ = position_;
    if (size > bytes_.size() - position_) {
      fail_expecting(what, "");
    }
    position_ += size;
    return bytes_.substr(mark_, size);
  }

  std::int64_t text_integer(const char* what);
  double text_real(const char* what);
  /// A number of items, each of at least `numbers_each` numbers: the file must have room for them.
  Index text_count(const char* what, std::int64_t numbers_each = 1) {
    return check_count(text_integer(what), what, numbers_each);
  }
  Index check_count(std::int64_t count, const char* what, std::int64_t numbers_each = 1) const;

  template <class Stored = std::int32_t> std::int64_t integer(const char* what) {
    return binary_ ? load_number<Stored>(take(sizeof(Stored), what).data(), swap_)
                   : text_integer(what);
  }
  double real(const char* what) {
    return binary_ ? load_number<double>(take(sizeof(double), what).data(), swap_)
                   : text_real(what);
  }
  /// Finite coordinates; 0 beyond `dimension`.
  std::array<double, 3> point(std::size_t dimension = 3);

  /// The place of the last thing read.
  std::string place() const;
  template <class... Parts> [[noreturn]] void fail(const Parts&... parts) const {
    fail_with(message(parts...));
  }
  [[noreturn]] void fail_expecting(std::string_view what, std::string_view found) const;

private:
  [[noreturn]] void fail_with(const std::string& cause) const;

  std::string_view bytes_;
  std::size_t position_ = 0;
  std::size_t mark_ = 0;
  bool binary_ = false;
  bool swap_ = false;
};

} // namespace anisoflux::detail
