#pragma once

// Model matrices, built on the host without the library's assembly.

#include <anisoflux/index.hpp>

#include <functional>
#include <utility>
#include <vector>

namespace anisoflux::test {

struct HostMatrix {
  std::vector<Index> offsets{0};
  std::vector<Index> columns;
  std::vector<double> values;

  Index rows() const { return static_cast<Index>(offsets.size()) - 1; }
  void add_row(const std::vector<std::pair<Index, double>>& entries);
  std::vector<double> times(const std::vector<double>& x) const;
};

/// Finite volumes on a grid of unit cells: harmonic two-point fluxes, cross terms from centred
/// gradients, and upwind convection.
struct Grid {
  using Cell = std::vector<int>;

  Cell cells;
  /// Along each axis.
  std::function<double(const Cell&, int axis)> diffusion = [](const Cell&, int) { return 1.0; };
  /// Every off-diagonal entry of the tensor.
  double cross = 0;
  /// Through the upper face of the cell.
  std::function<double(const Cell&, int axis)> flow = [](const Cell&, int) { return 0.0; };
  double reaction = 0;
  /// For each axis, whether both its ends are Dirichlet. All are if empty; others let nothing pass.
  std::vector<bool> fixed{};
};

HostMatrix make_matrix(const Grid& grid);

/// Diffusion of 1 along a direction at half a radian to the grid, and 1 / `ratio` across it.
Grid rotated_grid(int cells, double ratio);

/// Row and column i become `numbers[i]`. Entries keep their order, so rows come out unsorted.
HostMatrix renumbered(const HostMatrix& matrix, const std::vector<Index>& numbers);

/// Uniform in [-1, 1].
std::vector<double> random_vector(Index size, unsigned seed);

/// ‖b − A x‖ / ‖b‖
double relative_residual(const HostMatrix& matrix, const std::vector<double>& b,
                         const std::vector<double>& x);

} // namespace anisoflux::test
