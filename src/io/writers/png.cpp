#include "io/output_file.hpp"
#include "io/writers/canvas.hpp"
#include "io/writers/raster.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <limits>

namespace anisoflux::detail {
namespace {

constexpr int picture_gap = 10;
constexpr int picture_top = 2 * picture_gap + Canvas::letter_height + picture_gap;
constexpr int colour_bar_width = 24;
constexpr int colour_bar_ticks = 5;

/// Follows Smith and van der Walt's viridis, which is even in brightness.
Colour colour_at(double fraction) {
  constexpr std::array<Colour, 9> stops{{{68, 1, 84},
                                         {71, 45, 123},
                                         {59, 82, 139},
                                         {44, 114, 142},
                                         {33, 145, 140},
                                         {40, 174, 128},
                                         {94, 201, 98},
                                         {173, 220, 48},
                                         {253, 231, 37}}};
  const double place = std::clamp(fraction, 0.0, 1.0) * (stops.size() - 1);
  const auto below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  const double weight = place - static_cast<double>(below);
  Colour colour{};
  for (std::size_t i = 0; i < colour.size(); ++i) {
    colour[i] = static_cast<std::uint8_t>(
        std::lround((1 - weight) * stops[below][i] + weight * stops[below + 1][i]));
  }
  return colour;
}

/// With enough digits to tell apart values that are `span` apart.
std::string number_label(double value, double span) {
  const double extra = span > 0 ? std::log10(std::max(1.0, std::abs(value) / span)) : 0;
  return message(std::setprecision(4 + static_cast<int>(std::min(extra, 13.0))), value);
}

int label_width(const std::string& text) {
  return static_cast<int>(text.size()) * Canvas::letter_width;
}

/// The range of the values that are seen.
struct ColourScale {
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  Colour colour(double value) const {
    constexpr Colour left_out{200, 200, 200};
    const double span = max / 2 - min / 2;
    return std::isfinite(value) ? colour_at(span > 0 ? (value / 2 - min / 2) / span : 0.5)
                                : left_out;
  }

  /// From the top of the bar down.
  std::vector<std::string> labels() const {
    std::vector<std::string> texts;
    for (int tick = 0; min <= max && tick < colour_bar_ticks; ++tick) {
      const double down = tick / (colour_bar_ticks - 1.0);
      texts.push_back(number_label(max * (1 - down) + min * down, max - min));
    }
    return texts;
  }
};

ColourScale find_colour_scale(const Raster& raster, const std::vector<double>& values) {
  ColourScale scale;
  const auto include = [&](double value) {
    if (std::isfinite(value)) {
      scale = {std::min(scale.min, value), std::max(scale.max, value)};
    }
  };
  if (raster.slice.empty()) { // the extremes may be in cells smaller than a pixel
    std::for_each(values.begin(), values.end(), include);
  } else {
    std::for_each(raster.cells.begin(), raster.cells.end(),
                  [&](Index cell) { include(values[cell]); });
  }
  return scale;
}

void draw_cells(Canvas& canvas, int left, const Raster& raster, const std::vector<double>& values,
                const ColourScale& scale) {
  auto cell = raster.cells.begin();
  for (int y = raster.up.pixels - 1; y >= 0; --y) {
    for (int x = 0; x < raster.across.pixels; ++x, ++cell) {
      if (*cell != no_cell) {
        canvas.fill(left + x, picture_top + y, 1, 1, scale.colour(values[*cell]));
      }
    }
  }
}

void draw_colour_bar(Canvas& canvas, int left, int height, const std::vector<std::string>& labels) {
  canvas.write(left + (colour_bar_width - Canvas::letter_width) / 2, picture_gap, "u");
  for (int y = 0; y < height; ++y) {
    canvas.fill(left, picture_top + y, colour_bar_width, 1, colour_at(1 - y / (height - 1.0)));
  }
  for (int tick = 0; tick < static_cast<int>(labels.size()); ++tick) {
    const int y = picture_top + tick * (height - 2) / (colour_bar_ticks - 1);
    canvas.fill(left + colour_bar_width, y, picture_gap / 2, 2, Canvas::ink);
    canvas.write(left + colour_bar_width + picture_gap, y + 1 - Canvas::letter_height / 2,
                 labels[tick]);
  }
}

/// Its least coordinate, its name and its greatest.
std::array<std::string, 3> axis_labels(const Raster::Axis& axis) {
  if (axis.name.empty()) {
    return {};
  }
  const double span = axis.max - axis.min;
  // An end that is 0 but for rounding is shown as 0.
  const auto label = [&](double end) {
    return number_label(std::abs(end) < 1e-9 * span ? 0 : end, span);
  };
  return {label(axis.min), axis.name, label(axis.max)};
}

template <class Labels> int widest_label(const Labels& labels) {
  int width = 0;
  for (const auto& text : labels) {
    width = std::max(width, label_width(text));
  }
  return width;
}

} // namespace

void write_png_file(const std::filesystem::path& path, const HostResults& results) {
  const Raster raster = rasterise(results);
  const auto scale = find_colour_scale(raster, results.values);
  const auto ticks = scale.labels();
  const auto across = axis_labels(raster.across);
  const auto up = axis_labels(raster.up);
  std::string title;
  for (const auto& [axis, coordinate] : raster.slice) {
    title += message(axis, '=', number_label(coordinate, 0), "  ");
  }

  const int width = raster.across.pixels;
  const int height = raster.up.pixels;
  const int left = widest_label(up) + 2 * picture_gap;
  const int label_row = 2 * widest_label(across) + 4 * Canvas::letter_width;
  const int bar = left + std::max({width, label_row, label_width(title)}) + 3 * picture_gap;
  const int below = picture_top + height + picture_gap;
  Canvas canvas(bar + colour_bar_width + widest_label(ticks) + 2 * picture_gap,
                below + Canvas::letter_height + picture_gap);
  draw_cells(canvas, left, raster, results.values, scale);
  draw_colour_bar(canvas, bar, height, ticks);
  canvas.write(left, picture_gap, title);
  for (int i = 0; i < 3; ++i) {
    canvas.write(left + i * (std::max(width, label_row) - label_width(across[i])) / 2, below,
                 across[i]);
    canvas.write(left - picture_gap - label_width(up[i]),
                 picture_top + (2 - i) * (height - Canvas::letter_height) / 2, up[i]);
  }

  OutputFile file(path);
  file.write(canvas.to_png());
  file.commit();
}

} // namespace anisoflux::detail
