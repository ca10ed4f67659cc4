#include "io/writers/canvas.hpp"

#include <anisoflux/errors.hpp>

#include <png.h>

#include <algorithm>

namespace anisoflux::detail {
namespace {

constexpr std::string_view glyph_order = "0123456789.-+=euxyz";
// clang-format off
constexpr std::array<std::string_view, 7> glyph_rows{
" ###    #    ###  ####     #  #####  ###  #####  ###   ###                                                        ",
"#   #  ##   #   #     #   ##  #     #         # #   # #   #               #                                       ",
"#   #   #       #     #  # #  ####  #        #  #   # #   #               #   #####  ###  #   # #   # #   # ##### ",
"#   #   #      #   ###  #  #      # ####    #    ###   ####        ###  #####       #   # #   #  # #  #   #    #  ",
"#   #   #     #       # #####     # #   #   #   #   #     #               #   ##### ##### #   #   #    ####   #   ",
"#   #   #    #        #    #  #   # #   #   #   #   #     #  ##           #         #     #  ##  # #      #  #    ",
" ###   ###  ##### ####     #   ###   ###    #    ###   ###   ##                      ###   ## # #   #  ###  ##### "};
// clang-format on
constexpr int glyph_columns = 6;
constexpr int glyph_scale = Canvas::letter_width / glyph_columns;

} // namespace

Canvas::Canvas(int width, int height)
    : width_(width), height_(height),
      pixels_(static_cast<std::size_t>(width) * height, Colour{255, 255, 255}) {}

void Canvas::fill(int left, int top, int width, int height, Colour colour) {
  for (int y = std::max(top, 0); y < std::min(top + height, height_); ++y) {
    for (int x = std::max(left, 0); x < std::min(left + width, width_); ++x) {
      pixels_[static_cast<std::size_t>(y) * width_ + x] = colour;
    }
  }
}

void Canvas::write(int left, int top, std::string_view text) {
  for (const char letter : text) {
    const std::size_t glyph = glyph_order.find(letter);
    for (int y = 0; glyph != std::string_view::npos && y < letter_height / glyph_scale; ++y) {
      for (int x = 0; x < glyph_columns; ++x) {
        if (glyph_rows[y][glyph * glyph_columns + x] == '#') {
          fill(left + x * glyph_scale, top + y * glyph_scale, glyph_scale, glyph_scale, ink);
        }
      }
    }
    left += letter_width;
  }
}

std::string Canvas::to_png() const {
  static_assert(sizeof(Colour) == 3);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width_;
  image.height = height_;
  image.format = PNG_FORMAT_RGB;
  png_alloc_size_t size = 2 * sizeof(Colour) * pixels_.size() + 1024; // far above the worst case
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), 0, nullptr) == 0) {
    throw Error(std::string("libpng failed: ") + image.message);
  }
  bytes.resize(size);
  return bytes;
}

} // namespace anisoflux::detail
