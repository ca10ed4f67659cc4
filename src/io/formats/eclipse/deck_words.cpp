#include "io/formats/eclipse/deck_words.hpp"

#include "io/limits.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

bool is_quote(char c) { return c == '\'' || c == '"'; }

std::string_view without_quotes(std::string_view word) {
  return word.size() > 1 && is_quote(word[0]) ? trim(word.substr(1, word.size() - 2)) : word;
}

} // namespace

bool is_eclipse_keyword(std::string_view word) {
  return word.size() > 1 && word.size() <= 16 && is_letter(word[0]) && !parse_real(word) &&
         std::all_of(word.begin(), word.end(),
                     [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-'; });
}

void DeckWords::skip_line() {
  const auto is_end = [](char c) { return c == '\n' || c == '\r'; };
  text_.remove_prefix(std::find_if(text_.begin(), text_.end(), is_end) - text_.begin());
}

void DeckWords::skip_blanks() {
  while (!text_.empty()) {
    const char c = text_[0];
    if (is_space(c) || (c == ',' && decimal_ != ',')) {
      text_.remove_prefix(1);
      line_ += c == '\n' || (c == '\r' && !starts_with(text_, "\n")) ? 1 : 0;
    } else if (at_comment()) {
      skip_line();
    } else {
      return;
    }
  }
}

bool DeckWords::ends_line() const {
  DeckWords ahead(*this);
  ahead.skip_blanks();
  return ahead.text_.empty() || ahead.line_ != line_;
}

std::string_view DeckWords::next() {
  skip_blanks();
  starts_line_ = line_ != line_of_last_;
  line_of_last_ = line_;
  const std::string_view start = text_;
  if (starts_with(start, "/")) {
    skip_line();
    const auto comment = trim(start.substr(1, start.size() - text_.size() - 1));
    if (starts_with(comment, "PERM") && comment.back() == '/') {
      fail("each keyword must start a line");
    }
    return "/";
  }
  std::size_t size = 0;
  if (!start.empty() && is_quote(start[0])) {
    size = start.find_first_of(start[0] == '"' ? "\"\n" : "'\n", 1);
    size = size != std::string_view::npos && start[size] == start[0] ? size + 1 : 0;
  }
  for (const bool is_quoted = size > 0; !is_quoted && size < start.size(); ++size) {
    const char c = start[size];
    if (c == ',' && decimal_ != ',') {
      split_digits_ = split_digits_ || (size + 1 < start.size() && is_digit(start[size + 1]) &&
                                        start.substr(0, size).find('.') == std::string_view::npos);
      break;
    }
    if (is_space(c) || c == '/' || (c == '-' && start.substr(size, 2) == "--")) {
      break;
    }
  }
  text_.remove_prefix(size);
  return start.substr(0, size);
}

std::optional<DeckRun> DeckWords::run(std::string_view keyword) {
  const std::string_view word = next();
  if (word == "/") {
    return std::nullopt;
  }
  if (word.empty()) {
    line_ -= starts_line_ && line_ > 1 ? 1 : 0;
    fail(keyword, " has no closing \"/\": the file is truncated");
  }
  const auto star = is_digit(word[0]) || word == "*" ? word.find('*') : std::string_view::npos;
  if (star == std::string_view::npos) {
    return DeckRun{1, without_quotes(word)};
  }
  const std::int64_t count = star == 0 ? 1 : parse_integer(word.substr(0, star)).value_or(0);
  if (count < 1 || count > static_cast<std::int64_t>(max_file_bytes)) {
    fail(excerpt(word), " in ", keyword, " is not a finite number or count*number");
  }
  return DeckRun{count, without_quotes(word.substr(star + 1))};
}

std::vector<std::string> DeckWords::record(std::string_view keyword, std::size_t size) {
  std::vector<std::string> items;
  while (const auto more = run(keyword)) {
    items.resize(std::min<std::size_t>(size, items.size() + more->count), to_upper(more->value));
  }
  items.resize(size);
  return items;
}

std::string DeckWords::path() {
  skip_blanks();
  std::string_view name;
  if (!text_.empty() && is_quote(text_[0])) {
    name = without_quotes(next());
  } else {
    name = text_.substr(0, std::find_if(text_.begin(), text_.end(), is_space) - text_.begin());
    name.remove_suffix(!name.empty() && name.back() == '/' ? 1 : 0);
    text_.remove_prefix(name.size());
  }
  if (next() != "/") {
    fail("INCLUDE takes one file name, and then a \"/\"");
  }
  return std::string(name);
}

std::optional<double> DeckWords::number(std::string_view word) const {
  const auto value = parse_real(word, decimal_);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

} // namespace anisoflux::detail
