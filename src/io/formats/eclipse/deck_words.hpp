#pragma once

// The syntax of Eclipse's keyword files. A keyword starts a line. Its data are records, each ended
// by a slash, after which the line is a comment, as it is after "--".

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

bool is_eclipse_keyword(std::string_view word);

/// "value", "count*value", or "count*" for defaults, which leaves `value` empty.
struct DeckRun {
  std::int64_t count = 1;
  std::string_view value;
};

/// Walks through one file of a deck. Refuses what it cannot give, with the line.
class DeckWords {
public:
  /// Commas separate values unless `decimal` is one.
  DeckWords(std::string_view text, char decimal) : text_(text), decimal_(decimal) {}

  /// The next word, with its quotes; "/" at the end of a record; empty at the end of the file.
  std::string_view next();
  std::string_view peek() const { return DeckWords(*this).next(); }
  /// Whether the last word was the first on its line.
  bool starts_line() const { return starts_line_; }
  /// Whether nothing but a comment follows it there.
  bool ends_line() const;
  /// Whether a comma with digits on both sides has been taken for a separator.
  bool split_digits() const { return split_digits_; }
  void skip_line();

  /// The next run of a record of `keyword`, or none at its end.
  std::optional<DeckRun> run(std::string_view keyword);
  /// The first `size` items of a record, without quotes. Those left to their default are empty.
  std::vector<std::string> record(std::string_view keyword, std::size_t size);
  /// A record that holds a path, in which a slash ends nothing.
  std::string path();

  std::optional<double> number(std::string_view word) const;
  std::size_t line() const { return line_; }
  template <class... Parts> [[noreturn]] void fail(const Parts&... parts) const {
    throw InputError(message("line ", line_, ": ", parts...));
  }

private:
  void skip_blanks();
  bool at_comment() const { return text_.substr(0, 2) == "--"; }

  std::string_view text_;
  char decimal_;
  std::size_t line_ = 1;
  std::size_t line_of_last_ = 0;
  bool starts_line_ = true;
  bool split_digits_ = false;
};

} // namespace anisoflux::detail
