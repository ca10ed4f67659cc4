#include "io/text.hpp"

#include "io/encoding.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace anisoflux::detail {
namespace {

template <class Number> std::optional<Number> parse_whole_word(std::string_view word) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') {
    word.remove_prefix(1);
  }
  Number number{};
  const char* last = word.data() + word.size();
  const auto [end, error] = std::from_chars(word.data(), last, number);
  return error == std::errc{} && end == last ? std::optional(number) : std::nullopt;
}

std::optional<double> parse_respelt_real(std::string_view word, char decimal) {
  std::array<char, 128> plain{};
  if (word.size() >= plain.size()) {
    return std::nullopt;
  }
  std::size_t length = 0;
  bool has_fraction = false;
  for (std::size_t i = 0; i < word.size(); ++i) {
    char c = word[i];
    if (c == decimal) {
      if (decimal == ',' && (i + 1 == word.size() || !is_digit(word[i + 1]))) {
        return std::nullopt;
      }
      has_fraction = true;
      c = '.';
    } else if (c == '.') {
      return std::nullopt;
    } else if (c == 'd' || c == 'D') {
      c = 'e';
    } else if ((c == '-' || c == '+') && has_fraction && i + 4 == word.size() &&
               is_digit(word[i - 1])) {
      plain[length++] = 'e'; // Fortran drops the letter before an exponent of three digits
    }
    plain[length++] = c;
  }
  return parse_whole_word<double>({plain.data(), length});
}

std::string shift_letters(std::string_view text, char from, char to) {
  std::string result(text);
  for (char& c : result) {
    if (c >= from && c < from + 26) {
      c = static_cast<char>(c - from + to);
    }
  }
  return result;
}

} // namespace

std::string to_lower(std::string_view text) { return shift_letters(text, 'A', 'a'); }
std::string to_upper(std::string_view text) { return shift_letters(text, 'a', 'A'); }

std::optional<double> parse_real(std::string_view word, char decimal) {
  if (decimal == '.') {
    if (const auto number = parse_whole_word<double>(word)) {
      return number;
    }
  }
  return parse_respelt_real(word, decimal);
}

std::optional<std::int64_t> parse_integer(std::string_view word) {
  return parse_whole_word<std::int64_t>(word);
}

void append_number(std::string& text, double value) {
  if (std::isnan(value)) {
    text += "nan"; // whatever its sign
    return;
  }
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr;
  text.append(digits.data(), static_cast<std::size_t>(end - digits.data()));
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string shown(text.substr(0, longest));
  const bool readable = is_utf8(shown);
  for (char& c : shown) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x20 || byte == 0x7f || (byte > 0x7f && !readable)) {
      c = is_space(c) ? ' ' : '?';
    }
  }
  return '"' + shown + (text.size() > longest ? "...\"" : "\"");
}

std::size_t line_number(std::string_view text, std::size_t position) {
  const auto before = text.substr(0, position);
  const char line_end = text.find('\n') == std::string_view::npos ? '\r' : '\n';
  return 1 + static_cast<std::size_t>(std::count(before.begin(), before.end(), line_end));
}

} // namespace anisoflux::detail
