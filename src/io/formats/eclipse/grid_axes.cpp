#include "io/formats/eclipse/grid_axes.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

using Direction = std::array<double, 3>;
using Matrix3 = std::array<Direction, 3>;

/// Of unit length, and not finite if the sum vanishes.
Direction direction_of_sum(const Direction& a, double factor, const Direction& b) {
  Direction sum{a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
  const double length = std::hypot(sum[0], sum[1], sum[2]);
  for (double& component : sum) {
    component /= length;
  }
  return sum;
}

/// The mean of a cell's four edges along I, J and K.
Matrix3 mean_edges(const CornerPoints& grid, const std::array<Index, 8>& corners) {
  constexpr int ends[3][4][2] = {{{0, 1}, {3, 2}, {4, 5}, {7, 6}},
                                 {{0, 3}, {1, 2}, {4, 7}, {5, 6}},
                                 {{0, 4}, {1, 5}, {2, 6}, {3, 7}}};
  Matrix3 edges{};
  for (int axis = 0; axis < 3; ++axis) {
    for (const auto& [from, to] : ends[axis]) {
      for (int i = 0; i < 3; ++i) {
        edges[axis][i] += (grid.vertices[corners[to]][i] - grid.vertices[corners[from]][i]) / 4;
      }
    }
  }
  return edges;
}

/// The first two lie in the layer, and share equally what keeps I and J from a right angle. The
/// third is the layer's normal, whichever way the pillars lean.
Matrix3 orthonormal_axes(const Matrix3& edges) {
  const Direction i = direction_of_sum(edges[0], 0, {});
  const Direction j = direction_of_sum(edges[1], 0, {});
  const Direction between = direction_of_sum(i, 1, j);
  const Direction apart = direction_of_sum(i, -1, j);
  const Direction a = direction_of_sum(between, 1, apart);
  const Direction b = direction_of_sum(between, -1, apart);
  const Direction normal{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
                         a[0] * b[1] - a[1] * b[0]};
  const double along_k =
      normal[0] * edges[2][0] + normal[1] * edges[2][1] + normal[2] * edges[2][2];
  if (!std::isfinite(along_k)) {
    return {{{1, 0, 0}, {0, 1, 0}, {0, 0, -1}}};
  }
  Matrix3 axes{a, b, direction_of_sum({}, along_k < 0 ? -1 : 1, normal)};
  for (Direction& axis : axes) {
    // A grid along the axes must keep its values to the last bit, and its zeros.
    constexpr double rounding = 1e-9;
    std::replace_if(
        axis.begin(), axis.end(), [](double x) { return std::abs(x) < rounding; }, 0.0);
    axis = direction_of_sum(axis, 0, {});
  }
  return axes;
}

Matrix3 turned(const Matrix3& tensor, const double* axes) {
  Matrix3 result{};
  for (int k = 0; k < 81; ++k) {
    const int i = k % 3;
    const int j = k / 3 % 3;
    const int a = k / 9 % 3;
    const int b = k / 27;
    result[i][j] += axes[3 * a + i] * tensor[a][b] * axes[3 * b + j];
  }
  return result;
}

bool is_diagonal(const Matrix3& tensor) {
  const auto vanishes = [&](int i, int j) {
    return std::abs(tensor[i][j]) <=
           1e-12 * std::sqrt(std::abs(tensor[i][i])) * std::sqrt(std::abs(tensor[j][j]));
  };
  return vanishes(0, 1) && vanishes(0, 2) && vanishes(1, 2);
}

Matrix3 tensor_in_space(Matrix3 tensor, const double* axes) {
  if (is_diagonal(tensor) && tensor[0][0] == tensor[1][1] && tensor[0][0] == tensor[2][2]) {
    return tensor;
  }
  if (const Matrix3 result = turned(tensor, axes); is_diagonal(result)) {
    return {{{result[0][0], 0, 0}, {0, result[1][1], 0}, {0, 0, result[2][2]}}};
  }
  // A tensor may be zero only along x, y or z. This share of the trace is safe from rounding.
  constexpr double least_share = 1e-9;
  const double least = least_share * (tensor[0][0] + tensor[1][1] + tensor[2][2]);
  for (int i = 0; i < 3; ++i) {
    tensor[i][i] = tensor[i][i] >= 0 ? std::max(tensor[i][i], least) : tensor[i][i];
  }
  return turned(tensor, axes);
}

} // namespace

std::vector<double> find_grid_axes(const CornerPoints& grid) {
  std::vector<double> axes;
  axes.reserve(9 * grid.corners.size());
  for (const auto& corners : grid.corners) {
    for (const Direction& axis : orthonormal_axes(mean_edges(grid, corners))) {
      axes.insert(axes.end(), axis.begin(), axis.end());
    }
  }
  return axes;
}

CellTable turn_from_grid_axes(const CellTable& tensors, const std::vector<double>& axes) {
  CellTable full{6, {}};
  CellTable diagonals{3, {}};
  bool is_full = false;
  for (std::size_t cell = 0; cell < tensors.rows(); ++cell) {
    const double* k = &tensors.values[cell * tensors.columns];
    const Matrix3 given =
        tensors.columns == 3
            ? Matrix3{{{k[0], 0, 0}, {0, k[1], 0}, {0, 0, k[2]}}}
            : Matrix3{{{k[0], k[1], k[2]}, {k[1], k[3], k[4]}, {k[2], k[4], k[5]}}};
    const Matrix3 t = tensor_in_space(given, &axes[9 * cell]);
    is_full = is_full || !is_diagonal(t);
    full.values.insert(full.values.end(), {t[0][0], t[0][1], t[0][2], t[1][1], t[1][2], t[2][2]});
    diagonals.values.insert(diagonals.values.end(), {t[0][0], t[1][1], t[2][2]});
  }
  return is_full ? std::move(full) : std::move(diagonals);
}

} // namespace anisoflux::detail
