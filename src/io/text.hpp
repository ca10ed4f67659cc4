#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace anisoflux::detail {

inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

inline bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_space(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

/// ASCII letters only, whatever the locale.
std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);

/// The whole of `word` as a number. Takes a leading plus, and Fortran's 1.0D-3 and 1.0-100.
std::optional<double> parse_real(std::string_view word, char decimal = '.');
std::optional<std::int64_t> parse_integer(std::string_view word);

/// The shortest digits that read back as `value`.
void append_number(std::string& text, double value);

/// A piece of a file in quotes, short and printable enough for a message.
std::string excerpt(std::string_view text);

/// Counted from 1.
std::size_t line_number(std::string_view text, std::size_t position);

} // namespace anisoflux::detail
