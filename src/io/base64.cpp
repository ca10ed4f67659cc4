#include "io/base64.hpp"

#include "io/text.hpp"

#include <array>

namespace anisoflux::detail {
namespace {

constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr unsigned not_base64 = 64;

constexpr auto base64_values = [] {
  std::array<unsigned char, 256> values{};
  for (auto& value : values) {
    value = not_base64;
  }
  for (unsigned char i = 0; i < 64; ++i) {
    values[static_cast<unsigned char>(base64_digits[i])] = i;
  }
  return values;
}();

} // namespace

void append_base64(std::string& text, std::string_view bytes) {
  const std::size_t start = text.size();
  text.resize(start + (bytes.size() + 2) / 3 * 4);
  char* out = text.data() + start;
  const auto encode = [&out](const char* three) {
    const auto* in = reinterpret_cast<const unsigned char*>(three);
    const unsigned bits = in[0] * 65536U + in[1] * 256U + in[2];
    for (const unsigned shift : {18U, 12U, 6U, 0U}) {
      *out++ = base64_digits[(bits >> shift) & 63U];
    }
  };
  for (; bytes.size() >= 3; bytes.remove_prefix(3)) {
    encode(bytes.data());
  }
  if (!bytes.empty()) {
    std::array<char, 3> last{};
    bytes.copy(last.data(), last.size());
    encode(last.data());
    const std::size_t padding = 3 - bytes.size();
    text.replace(text.size() - padding, padding, padding, '=');
  }
}

bool consume_base64(std::string_view& text, std::string& bytes, std::size_t size) {
  if (size > bytes.size() + text.size()) {
    return false;
  }
  std::size_t length = bytes.size();
  bytes.resize(std::max(length, size) + 2);
  while (length < size) {
    unsigned bits = 0;
    std::size_t padding = 0;
    for (int digits = 0; digits < 4; text.remove_prefix(1)) {
      if (text.empty()) {
        return false;
      }
      const unsigned value = base64_values[static_cast<unsigned char>(text[0])];
      if (value != not_base64 ? padding == 0 : text[0] == '=' && digits >= 2) {
        padding += value == not_base64 ? 1 : 0;
        bits = (bits << 6U) | (value & 63U);
        ++digits;
      } else if (!is_space(text[0])) {
        return false;
      }
    }
    bytes[length] = static_cast<char>(bits >> 16U);
    bytes[length + 1] = static_cast<char>(bits >> 8U);
    bytes[length + 2] = static_cast<char>(bits);
    length += 3 - padding;
  }
  bytes.resize(length);
  return true;
}

} // namespace anisoflux::detail
