#include "io/writers/raster.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anisoflux::detail {
namespace {

/// Keeps the true shape, unless that would leave a sliver.
void choose_raster_size(Raster& raster) {
  constexpr double longest = 720;
  constexpr double shortest = 160;
  const double ratio = (raster.up.max - raster.up.min) / (raster.across.max - raster.across.min);
  raster.across.pixels = static_cast<int>(std::clamp(longest / ratio, shortest, longest));
  raster.up.pixels = static_cast<int>(std::clamp(longest * ratio, shortest, longest));
  raster.cells.assign(static_cast<std::size_t>(raster.across.pixels) * raster.up.pixels, no_cell);
}

Index interval_of(const std::vector<double>& faces, double x) {
  return static_cast<Index>(std::upper_bound(faces.begin() + 1, faces.end() - 1, x) -
                            (faces.begin() + 1));
}

/// Shows the first two axes that have more than one cell, through the middle of the others.
Raster rasterise_box(std::vector<std::vector<double>> faces) {
  const bool is_line = faces.size() == 1;
  if (is_line) {
    faces.push_back({0, (faces[0].back() - faces[0].front()) / 8});
  }
  std::vector<std::size_t> axes(faces.size());
  std::iota(axes.begin(), axes.end(), 0);
  std::stable_partition(axes.begin(), axes.end(),
                        [&](auto axis) { return faces[axis].size() > 2; });
  const auto [across, up] = std::minmax(axes[0], axes[1]);

  Raster raster;
  raster.across = {name_of_axis(across), faces[across].front(), faces[across].back()};
  raster.up = {is_line ? "" : name_of_axis(up), faces[up].front(), faces[up].back()};
  choose_raster_size(raster);
  std::vector<Index> strides{1};
  Index first = 0;
  for (std::size_t axis = 0; axis < faces.size(); ++axis) {
    const auto& x = faces[axis];
    strides.push_back(strides[axis] * static_cast<Index>(x.size() - 1));
    if (axis != across && axis != up) {
      const Index layer = interval_of(x, (x.front() + x.back()) / 2);
      first += layer * strides[axis];
      raster.slice.emplace_back(name_of_axis(axis), (x[layer] + x[layer + 1]) / 2);
    }
  }
  auto pixel = raster.cells.begin();
  for (int row = 0; row < raster.up.pixels; ++row) {
    const Index start = first + strides[up] * interval_of(faces[up], raster.up.centre(row));
    for (int column = 0; column < raster.across.pixels; ++column) {
      *pixel++ = start + strides[across] * interval_of(faces[across], raster.across.centre(column));
    }
  }
  return raster;
}

/// The first pixel whose centre is not below `x`.
int pixel_from(const Raster::Axis& axis, double x) {
  const double place = (x - axis.min) / (axis.max - axis.min) * axis.pixels;
  return std::clamp(static_cast<int>(std::ceil(place - 0.5)), 0, axis.pixels);
}

/// Two cells compute the same crossings of their common edge, so no pixel falls between them.
void draw_polygon(const std::vector<std::array<double, 2>>& corners, Index cell, Raster& raster) {
  std::vector<std::pair<int, int>> crossings;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    auto low = corners[i];
    auto high = corners[(i + 1) % corners.size()];
    if (low[1] > high[1]) {
      std::swap(low, high);
    }
    for (int row = pixel_from(raster.up, low[1]); row < pixel_from(raster.up, high[1]); ++row) {
      const double along =
          std::clamp((raster.up.centre(row) - low[1]) / (high[1] - low[1]), 0., 1.);
      crossings.emplace_back(row, pixel_from(raster.across, low[0] + along * (high[0] - low[0])));
    }
  }
  std::sort(crossings.begin(), crossings.end());
  for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) {
    const auto row =
        raster.cells.begin() + std::ptrdiff_t{crossings[i].first} * raster.across.pixels;
    std::fill(row + crossings[i].second, row + crossings[i + 1].second, cell);
  }
}

Raster rasterise_polygons(const HostResults& results) {
  const auto& mesh = *results.connectivity;
  std::vector<std::array<double, 2>> points;
  points.reserve(mesh.vertices.size());
  for (const auto& x : mesh.vertices) {
    points.push_back({std::inner_product(x.begin(), x.end(), results.plane[0].begin(), 0.0),
                      std::inner_product(x.begin(), x.end(), results.plane[1].begin(), 0.0)});
  }
  Raster raster;
  for (std::size_t i = 0; i < 2; ++i) {
    const auto& direction = results.plane[i];
    const auto along = std::find(direction.begin(), direction.end(), 1.0) - direction.begin();
    const auto [min, max] =
        std::minmax_element(mesh.cells.items.begin(), mesh.cells.items.end(),
                            [&](Index a, Index b) { return points[a][i] < points[b][i]; });
    auto& axis = i == 0 ? raster.across : raster.up;
    axis = {along < 3 ? name_of_axis(along) : " ", points[*min][i], points[*max][i]};
  }
  choose_raster_size(raster);
  std::vector<std::array<double, 2>> corners;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    corners.clear();
    for (Index i = mesh.cells.offsets[cell]; i < mesh.cells.offsets[cell + 1]; ++i) {
      corners.push_back(points[mesh.cells.items[i]]);
    }
    draw_polygon(corners, cell, raster);
  }
  return raster;
}

} // namespace

Raster rasterise(const HostResults& results) {
  return results.box != nullptr ? rasterise_box(*results.box) : rasterise_polygons(results);
}

} // namespace anisoflux::detail
