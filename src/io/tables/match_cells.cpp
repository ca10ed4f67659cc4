#include "io/tables/match_cells.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace anisoflux::detail {
namespace {

/// Shares of a cell's inner radius. A point this near its centroid is no other cell's, and one this
/// near its cell point is that point.
constexpr double surely_own = 0.25;
constexpr double same_point = 1e-4;

double distance_between(const CellTable& a, std::size_t row_a, const CellTable& b,
                        std::size_t row_b) {
  double square = 0;
  for (int axis = 0; axis < a.columns; ++axis) {
    const double step = a.values[row_a * a.columns + axis] - b.values[row_b * b.columns + axis];
    square += step * step;
  }
  return std::sqrt(square);
}

/// A k-d tree: the middle row of each range divides the others along one axis.
class RowTree {
public:
  explicit RowTree(const CellTable& points)
      : points_(&points), rows_(points.rows()), axes_(points.rows()) {
    std::iota(rows_.begin(), rows_.end(), 0);
    divide(0, rows_.size());
  }

  std::int64_t nearest(const CellTable& sites, std::size_t site) const {
    Nearest found;
    search(0, rows_.size(), sites, site, found);
    return found.row;
  }

private:
  struct Nearest {
    std::int64_t row = 0;
    double distance = std::numeric_limits<double>::infinity();
  };

  double at(std::int64_t row, int axis) const {
    return points_->values[row * points_->columns + axis];
  }

  void divide(std::size_t begin, std::size_t end) {
    if (end - begin < 2) {
      return;
    }
    const auto along = [this](int axis) {
      return [this, axis](std::int64_t a, std::int64_t b) { return at(a, axis) < at(b, axis); };
    };
    const std::size_t middle = (begin + end) / 2;
    double widest = 0;
    for (int axis = 0; axis < points_->columns; ++axis) {
      const auto [low, high] =
          std::minmax_element(rows_.begin() + begin, rows_.begin() + end, along(axis));
      if (const double width = at(*high, axis) - at(*low, axis); width > widest) {
        widest = width;
        axes_[middle] = axis;
      }
    }
    if (widest == 0) {
      axes_[middle] = all_equal;
      return;
    }
    std::nth_element(rows_.begin() + begin, rows_.begin() + middle, rows_.begin() + end,
                     along(axes_[middle]));
    divide(begin, middle);
    divide(middle + 1, end);
  }

  void search(std::size_t begin, std::size_t end, const CellTable& sites, std::size_t site,
              Nearest& found) const {
    if (begin == end) {
      return;
    }
    const std::size_t middle = (begin + end) / 2;
    if (const double distance = distance_between(*points_, rows_[middle], sites, site);
        distance < found.distance) {
      found = {rows_[middle], distance};
    }
    const int axis = axes_[middle];
    if (axis == all_equal) {
      return;
    }
    const double offset = sites.values[site * sites.columns + axis] - at(rows_[middle], axis);
    for (const bool is_own_side : {true, false}) {
      const bool is_lower = is_own_side == (offset < 0);
      if (is_own_side || std::abs(offset) < found.distance) {
        search(is_lower ? begin : middle + 1, is_lower ? middle : end, sites, site, found);
      }
    }
  }

  static constexpr int all_equal = -1;

  const CellTable* points_;
  std::vector<std::int64_t> rows_;
  std::vector<int> axes_;
};

bool is_cell_point(const CellTable& points, std::int64_t row, const CellSites& cells,
                   std::size_t cell) {
  return distance_between(points, row, cells.points, cell) <= same_point * cells.inner[cell];
}

bool may_lie_in_cell(const CellTable& points, std::int64_t row, const CellSites& cells,
                     std::size_t cell) {
  // The corner of a simplex in 3D is three times as far as the centroid of the face opposite.
  constexpr double furthest_corner = 3.001;
  return distance_between(points, row, cells.centroids, cell) <=
             furthest_corner * cells.outer[cell] ||
         is_cell_point(points, row, cells, cell);
}

/// Empty unless each cell has a nearest row of its own. Cells may share their cell point, though.
std::vector<std::int64_t> nearest_rows(const RowTree& tree, const CellTable& points,
                                       const CellSites& cells, const CellTable& sites) {
  std::vector<std::int64_t> rows(sites.rows());
  std::vector<std::int64_t> takers(points.rows(), -1);
  for (std::size_t cell = 0; cell < rows.size(); ++cell) {
    const std::int64_t row = rows[cell] = tree.nearest(sites, cell);
    const bool is_shared =
        takers[row] >= 0 && !(cells.has_all_axes && is_cell_point(points, row, cells, cell) &&
                              is_cell_point(points, row, cells, takers[row]));
    if (is_shared || !may_lie_in_cell(points, row, cells, cell)) {
      return {};
    }
    takers[row] = static_cast<std::int64_t>(cell);
  }
  return rows;
}

} // namespace

std::int64_t find_stray_row(const CellTable& points, const std::vector<std::int64_t>& rows,
                            const CellSites& cells) {
  for (std::size_t cell = 0; cell < rows.size(); ++cell) {
    if (!may_lie_in_cell(points, rows[cell], cells, cell)) {
      return static_cast<std::int64_t>(cell);
    }
  }
  return -1;
}

std::vector<std::int64_t> match_cells(const CellTable& points, std::vector<std::int64_t> usual,
                                      const CellSites& cells) {
  bool is_in_order = true;
  for (std::size_t cell = 0; cell < usual.size() && is_in_order; ++cell) {
    is_in_order = is_cell_point(points, usual[cell], cells, cell) ||
                  distance_between(points, usual[cell], cells.centroids, cell) <=
                      surely_own * cells.inner[cell];
  }
  if (is_in_order) {
    return usual;
  }
  const RowTree tree(points);
  // Cell points first, but only if they are exactly those, as circumcentres may lie in other cells.
  auto rows = nearest_rows(tree, points, cells, cells.points);
  bool are_cell_points = !rows.empty();
  for (std::size_t cell = 0; cell < rows.size() && are_cell_points; ++cell) {
    are_cell_points = is_cell_point(points, rows[cell], cells, cell);
  }
  if (are_cell_points) {
    return rows;
  }
  auto by_centroids = nearest_rows(tree, points, cells, cells.centroids);
  return by_centroids.empty() ? rows : by_centroids;
}

} // namespace anisoflux::detail
