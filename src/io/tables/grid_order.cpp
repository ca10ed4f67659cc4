#include "io/tables/grid_order.hpp"

#include "io/limits.hpp"

#include <algorithm>
#include <numeric>

namespace anisoflux::detail {

std::vector<std::int64_t> thick_axes(std::vector<std::int64_t> extents) {
  extents.erase(std::remove(extents.begin(), extents.end(), 1), extents.end());
  return extents;
}

std::string describe_shape(const std::vector<std::int64_t>& extents) {
  std::string text;
  for (const std::int64_t extent : extents) {
    text += message(text.empty() ? "" : " x ", extent);
  }
  return text;
}

std::int64_t grid_size(const std::vector<std::int64_t>& grid) {
  std::int64_t cells = grid.empty() ? 0 : 1;
  for (const std::int64_t extent : grid) {
    if (extent < 1 || extent > static_cast<std::int64_t>(max_file_bytes) / cells) {
      throw InputError(message("no table can hold a grid of ", describe_shape(grid), " cells"));
    }
    cells *= extent;
  }
  return cells;
}

std::vector<std::int64_t> top_first_order(const std::vector<std::int64_t>& grid) {
  std::vector<std::int64_t> rows(grid_size(grid));
  std::iota(rows.begin(), rows.end(), 0);
  std::int64_t stride = 1;
  for (std::size_t axis = 1; axis < std::min<std::size_t>(grid.size(), 3); ++axis) {
    stride *= grid[axis - 1];
    for (std::int64_t& row : rows) {
      row += (grid[axis] - 1 - 2 * (row / stride % grid[axis])) * stride;
    }
  }
  return rows;
}

std::vector<std::int64_t> lattice_order(const CellTable& points,
                                        const std::vector<std::int64_t>& grid) {
  const std::size_t count = points.rows();
  if (grid_size(grid) != static_cast<std::int64_t>(count)) {
    return {};
  }
  const auto wanted = thick_axes(grid);
  std::vector<std::int64_t> cells(count);
  std::size_t axis = 0;
  std::int64_t stride = 1;
  for (int column = 0; column < points.columns; ++column) {
    const auto at = [&](std::size_t row) { return points.values[row * points.columns + column]; };
    std::vector<double> marks(count);
    for (std::size_t row = 0; row < count; ++row) {
      marks[row] = at(row);
    }
    std::sort(marks.begin(), marks.end());
    // Marks that differ by rounding are one.
    const double noise = 1e-10 * (marks.back() - marks.front());
    const auto is_same = [noise](double a, double b) { return b - a <= noise; };
    marks.erase(std::unique(marks.begin(), marks.end(), is_same), marks.end());
    if (marks.size() == 1) {
      continue;
    }
    if (axis == wanted.size() || wanted[axis] != static_cast<std::int64_t>(marks.size())) {
      return {};
    }
    for (std::size_t row = 0; row < count; ++row) {
      const auto above = std::upper_bound(marks.begin(), marks.end(), at(row));
      cells[row] += stride * (above - marks.begin() - 1);
    }
    stride *= wanted[axis++];
  }
  std::vector<std::int64_t> rows(count, -1);
  for (std::size_t row = 0; row < count; ++row) {
    rows[cells[row]] = static_cast<std::int64_t>(row);
  }
  return std::count(rows.begin(), rows.end(), -1) == 0 ? rows : std::vector<std::int64_t>();
}

} // namespace anisoflux::detail
