#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

using Colour = std::array<std::uint8_t, 3>;

/// A picture, white at first. Pixels count from the top left; those outside are dropped.
class Canvas {
public:
  static constexpr int letter_width = 12;
  static constexpr int letter_height = 14;
  static constexpr Colour ink{32, 32, 32};

  Canvas(int width, int height);

  void fill(int left, int top, int width, int height, Colour colour);
  /// Has the characters of numbers, and u, x, y, z and =.
  void write(int left, int top, std::string_view text);
  std::string to_png() const;

private:
  int width_;
  int height_;
  std::vector<Colour> pixels_;
};

} // namespace anisoflux::detail
