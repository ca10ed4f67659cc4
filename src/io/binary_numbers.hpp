#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

inline constexpr bool host_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

template <class Number> Number load_number(const char* bytes, bool swap) {
  std::array<char, sizeof(Number)> copy{};
  std::memcpy(copy.data(), bytes, copy.size());
  if (swap) {
    std::reverse(copy.begin(), copy.end());
  }
  Number number{};
  std::memcpy(&number, copy.data(), copy.size());
  return number;
}

/// One of the types of VTK's arrays. Doubles hold every index exactly, so all become doubles.
struct NumberType {
  std::size_t size;
  std::vector<double> (*load)(std::string_view bytes, bool swap);
};

/// By its name in XML or legacy files, in any case. Null if that is not a type of number.
const NumberType* find_number_type(std::string_view name);

} // namespace anisoflux::detail
