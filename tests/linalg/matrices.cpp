#include "matrices.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

namespace anisoflux::test {
namespace {

using GridRow = std::map<Index, double>;

void add_axis(const Grid& grid, const Grid::Cell& cell, Index row, int axis, Index stride,
              GridRow& entries) {
  const double own = grid.diffusion(cell, axis);
  for (const int side : {-1, 1}) {
    Grid::Cell next = cell;
    next[axis] += side;
    const double outflow = side * grid.flow(side > 0 ? cell : next, axis);
    entries[row] += std::max(outflow, 0.0);
    if (next[axis] >= 0 && next[axis] < grid.cells[axis]) {
      const double coupling = 2 / (1 / own + 1 / grid.diffusion(next, axis));
      entries[row] += coupling;
      entries[row + side * stride] += std::min(outflow, 0.0) - coupling;
    } else if (grid.fixed.empty() || grid.fixed[axis]) {
      entries[row] += 2 * own;
    }
  }
}

/// Entry (cell, cell + side) of the centred difference, with zero on the boundary.
double centred(int cell, int side, int cells) {
  if (side == 0) {
    return (cell == 0 ? 0.5 : 0) - (cell == cells - 1 ? 0.5 : 0);
  }
  return cell + side >= 0 && cell + side < cells ? 0.5 * side : 0;
}

/// Adds the row of `cross` Gₐᵀ G_b.
void add_cross_term(const Grid& grid, const Grid::Cell& cell, Index row, std::size_t a,
                    std::size_t b, const std::vector<Index>& strides, GridRow& entries) {
  for (const int i : {-1, 0, 1}) {
    for (const int j : {-1, 0, 1}) {
      const double transposed = (i == 0 ? 1 : -1) * centred(cell[a], i, grid.cells[a]);
      const double value = grid.cross * transposed * centred(cell[b], j, grid.cells[b]);
      if (value != 0) {
        entries[row + i * strides[a] + j * strides[b]] += value;
      }
    }
  }
}

} // namespace

void HostMatrix::add_row(const std::vector<std::pair<Index, double>>& entries) {
  for (const auto& [column, value] : entries) {
    columns.push_back(column);
    values.push_back(value);
  }
  offsets.push_back(static_cast<Index>(columns.size()));
}

std::vector<double> HostMatrix::times(const std::vector<double>& x) const {
  std::vector<double> y(rows());
  for (Index row = 0; row < rows(); ++row) {
    for (Index k = offsets[row]; k < offsets[row + 1]; ++k) {
      y[row] += values[k] * x[columns[k]];
    }
  }
  return y;
}

HostMatrix make_matrix(const Grid& grid) {
  const std::size_t dimension = grid.cells.size();
  std::vector<Index> strides{1};
  for (const int cells : grid.cells) {
    strides.push_back(strides.back() * cells);
  }
  HostMatrix matrix;
  Grid::Cell cell(dimension);
  for (Index row = 0; row < strides.back(); ++row) {
    for (std::size_t a = 0; a < dimension; ++a) {
      cell[a] = row / strides[a] % grid.cells[a];
    }
    GridRow entries{{row, grid.reaction}};
    for (std::size_t a = 0; a < dimension; ++a) {
      add_axis(grid, cell, row, static_cast<int>(a), strides[a], entries);
      for (std::size_t b = 0; b < dimension; ++b) {
        if (a != b && grid.cross != 0) {
          add_cross_term(grid, cell, row, a, b, strides, entries);
        }
      }
    }
    matrix.add_row({entries.begin(), entries.end()});
  }
  return matrix;
}

Grid rotated_grid(int cells, double ratio) {
  const double c = std::cos(0.5);
  const double s = std::sin(0.5);
  return {{cells, cells},
          [=](const Grid::Cell&, int axis) {
            return axis == 0 ? c * c + s * s / ratio : s * s + c * c / ratio;
          },
          c * s * (1 - 1 / ratio)};
}

HostMatrix renumbered(const HostMatrix& matrix, const std::vector<Index>& numbers) {
  std::vector<std::vector<std::pair<Index, double>>> rows(matrix.rows());
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k) {
      rows[numbers[row]].emplace_back(numbers[matrix.columns[k]], matrix.values[k]);
    }
  }
  HostMatrix result;
  for (const auto& row : rows) {
    result.add_row(row);
  }
  return result;
}

std::vector<double> random_vector(Index size, unsigned seed) {
  std::mt19937 generator(seed);
  std::vector<double> vector(size);
  for (double& value : vector) {
    value = std::ldexp(static_cast<double>(generator()), -31) - 1;
  }
  return vector;
}

double relative_residual(const HostMatrix& matrix, const std::vector<double>& b,
                         const std::vector<double>& x) {
  const std::vector<double> product = matrix.times(x);
  double residual = 0;
  double norm = 0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    residual = std::hypot(residual, b[i] - product[i]);
    norm = std::hypot(norm, b[i]);
  }
  return residual / norm;
}

} // namespace anisoflux::test
