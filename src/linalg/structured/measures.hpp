#pragma once

// What multigrid needs to know of a stencil.

#include "linalg/structured/stencil.hpp"

namespace anisoflux::detail {

/// Sets M⁻¹ for each stored row. M is the diagonal plus the magnitudes of the rest of the row, and
/// so bounds A. Returns the least ratio of a row's sink to its M, which is about the least
/// eigenvalue of M⁻¹A if it is not small.
double invert_row_norms(const ExecutionSpace& space, Target target, const GridStencil& whole,
                        float* inverses);

/// How a sample of the cells are coupled along each axis.
struct AxisCouplings {
  /// The axis's mean share in a cell's conductance.
  std::array<double, max_dimension> strength;
  /// The share of the cells in which it is far weaker than another.
  std::array<double, max_dimension> weak_cells;
};

AxisCouplings measure_axes(const ExecutionSpace& space, const GridStencil& whole);

/// The greatest ratio of the one-way part to the symmetric one in any smooth mode, from their
/// means. In a steady problem it is the Péclet number of the whole box, over π.
double measure_one_way_part(const ExecutionSpace& space, const GridStencil& a);

} // namespace anisoflux::detail
