#include "io/encoding.hpp"

#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <iconv.h>

#include <cstdint>
#include <cstring>
#include <memory>
#include <type_traits>

namespace anisoflux::detail {
namespace {

std::string convert_encoding(std::string bytes, const char* encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    throw InputError(message("this system cannot decode ", encoding, "; save the file as UTF-8"));
  }
  const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> owner(handle,
                                                                                iconv_close);
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  if (iconv(handle, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1)) {
    throw InputError(message("byte ", bytes.size() - in_left, ": not ", encoding,
                             " text, or cut short; save the file as UTF-8"));
  }
  text.resize(text.size() - out_left);
  return text;
}

/// By the byte-order mark, or by the zero bytes of the first characters. Null for 8-bit text.
const char* wide_encoding(std::string_view bytes) {
  std::string zeros;
  for (const char c : bytes.substr(0, 4)) {
    zeros += c == '\0' ? '0' : 'x';
  }
  if (starts_with(bytes, "\xff\xfe")) {
    return zeros == "xx00" ? "UTF-32LE" : "UTF-16LE";
  }
  if (starts_with(bytes, {"\0\0\xfe\xff", 4})) {
    return "UTF-32BE";
  }
  if (starts_with(bytes, "\xfe\xff") || zeros == "0x0x") {
    return "UTF-16BE";
  }
  return zeros == "x0x0" ? "UTF-16LE" : nullptr;
}

} // namespace

bool is_utf8(std::string_view text) {
  for (std::size_t i = 0; i < text.size();) {
    // Most text is ASCII, which shows in the top bits of eight bytes at once.
    if (std::uint64_t word = 0; text.size() - i >= sizeof(word)) {
      std::memcpy(&word, text.data() + i, sizeof(word));
      if ((word & 0x8080808080808080U) == 0) {
        i += sizeof(word);
        continue;
      }
    }
    const auto lead = static_cast<unsigned char>(text[i++]);
    if (lead < 0x80) {
      continue;
    }
    if (lead < 0xc2 || lead > 0xf4) {
      return false;
    }
    // The range of the second byte rules out overlong forms and surrogates.
    int low = lead == 0xe0 ? 0xa0 : (lead == 0xf0 ? 0x90 : 0x80);
    int high = lead == 0xed ? 0x9f : (lead == 0xf4 ? 0x8f : 0xbf);
    for (int left = lead < 0xe0 ? 1 : (lead < 0xf0 ? 2 : 3); left > 0; --left) {
      const int next = i < text.size() ? static_cast<unsigned char>(text[i++]) : 0;
      if (next < low || next > high) {
        return false;
      }
      low = 0x80;
      high = 0xbf;
    }
  }
  return true;
}

std::string to_utf8(std::string text) {
  if (is_utf8(text)) {
    return text;
  }
  constexpr std::string_view unassigned = "\x81\x8d\x8f\x90\x9d";
  for (char& c : text) {
    if (unassigned.find(c) != std::string_view::npos) {
      c = '?';
    }
  }
  return convert_encoding(std::move(text), "WINDOWS-1252");
}

std::string decode_unicode(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) {
    bytes = convert_encoding(std::move(bytes), encoding);
  }
  if (starts_with(bytes, "\xef\xbb\xbf")) {
    bytes.erase(0, 3);
  }
  return bytes;
}

std::string decode_text(std::string bytes) {
  std::string text = to_utf8(decode_unicode(std::move(bytes)));
  std::size_t length = text.find('\r');
  if (length != std::string::npos) {
    for (std::size_t i = length; i < text.size(); ++i) {
      if (text[i] != '\r') {
        text[length++] = text[i];
      } else if (text[i + 1] != '\n') {
        text[length++] = '\n';
      }
    }
    text.resize(length);
  }
  return text;
}

} // namespace anisoflux::detail
