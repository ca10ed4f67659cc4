#pragma once

#include "mesh/polynomials.hpp"

namespace anisoflux::detail {

/// How a problem's data varies within the cells and boundary faces of the caller's mesh, for a
/// scheme of high order. A moment is the mean of a function times a polynomial of the basis.
struct Moments {
  Bases bases;
  /// For each cell, the means of √Λ φ_i φ_j with φ up to degree 2: see `root_column`. Empty if the
  /// tensor is constant in each cell.
  Table<double> roots{};
  /// The moments of each cell's source.
  Table<double> source{};
  /// Each cell's reaction if the source is sampled, and otherwise 0. A source with one value a cell
  /// can only balance a reaction that acts on the cell's value alone.
  Array<double> reaction{};

  /// For each face of the mesh, its row in the two below. Defined on the boundary only.
  Array<const Index> slots{};
  /// The moments of each boundary value.
  Table<double> boundary{};
  /// False where a face has a single value, which says nothing of how the data varies along it.
  Array<bool> is_resolved{};

  /// `component` is that of the packed tensor.
  KOKKOS_FUNCTION static constexpr int root_column(int dim, int component, int i, int j) {
    return component * triangular(polynomial_count(dim, 2), 0) + triangular(max(i, j), min(i, j));
  }
};

} // namespace anisoflux::detail
