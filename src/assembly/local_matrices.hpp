#pragma once

#include "mesh/geometry.hpp"

namespace anisoflux::detail {

/// One cell's share of the bilinear form, as a matrix M over its faces. If δ holds the differences
/// of u across those faces, q = Mδ is minus the cell's share of the diffusive flux out of each.
///
/// The unknown of a flux or Robin face is eliminated in place. A Robin face then reads like a
/// Dirichlet one. On a flux face q and δ change places: q goes in and δ comes out.
class LocalMatrix {
public:
  /// Workspace of one number a face. The matrix is built in the first `dimension` columns.
  enum Column { difference, share, row_sum, column_sum };

  KOKKOS_FUNCTION LocalMatrix(double* data, int stride, int faces, int dimension, bool dense)
      : data_(data), stride_(stride), faces_(faces), dimension_(dimension), dense_(dense) {}

  KOKKOS_FUNCTION static Index size(int faces, int dimension, int columns, bool dense) {
    return faces * ((dense ? faces : 1) + dimension + columns);
  }

  KOKKOS_FUNCTION int faces() const { return faces_; }
  /// The faces coupled with face a run from `first(a)` up to `end(a)`.
  KOKKOS_FUNCTION int first(int a) const { return dense_ ? 0 : a; }
  KOKKOS_FUNCTION int end(int a) const { return dense_ ? faces_ : a + 1; }

  KOKKOS_FUNCTION double& operator()(int a, int b) const {
    const Index place = (dense_ ? a * faces_ + b : a) * stride_;
    return data_[place];
  }
  /// The cell's gradient is Σ gradient(a, ·) δ(a).
  KOKKOS_FUNCTION double& gradient(int a, int i) const { return after_matrix(a, i); }
  KOKKOS_FUNCTION double& at(int a, int column) const {
    return after_matrix(a, dimension_ + column);
  }

private:
  KOKKOS_FUNCTION double& after_matrix(int a, int column) const {
    const Index place = (((dense_ ? faces_ : 1) + column) * faces_ + a) * stride_;
    return data_[place];
  }

  double* data_;
  int stride_;
  int faces_;
  int dimension_;
  bool dense_;
};

/// The local matrices of some or all cells. Those of `stride` consecutive cells are interleaved, so
/// that the threads of a warp touch consecutive addresses; a CPU wants each matrix in one piece.
struct LocalMatrices {
  static constexpr int warp_stride = 32;
  static constexpr int default_stride = runs_on_host ? 1 : warp_stride;

  Array<const Index> cells;
  /// For each cell of the mesh, or −1 if it has no local matrix.
  Array<const Index> offsets;
  Array<double> data;
  int stride = 1;
  /// If not, only the diagonal of M is kept.
  bool dense = true;

  KOKKOS_FUNCTION Index count() const { return cells.extent_int(0); }
  KOKKOS_FUNCTION bool has(Index cell) const { return offsets(cell) >= 0; }
  KOKKOS_FORCEINLINE_FUNCTION LocalMatrix of(const Geometry& geometry, Index cell) const {
    return {data.data() + offsets(cell), stride, geometry.faces_of(cell), geometry.dimension,
            dense};
  }
};

/// `last_column` is the last of LocalMatrix::Column that will be used.
LocalMatrices allocate_local_matrices(const ExecutionSpace& space, const Geometry& geometry,
                                      const Array<const Index>& cells, bool dense,
                                      LocalMatrix::Column last_column, int stride);

} // namespace anisoflux::detail
