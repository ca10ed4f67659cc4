#pragma once

#include "mesh/geometry.hpp"

namespace anisoflux::detail {

/// One cell's share of the bilinear form, as a matrix over its faces: q = Mδ, where δ holds the
/// differences of u across the faces and −q the cell's shares of the outward diffusive fluxes.
///
/// The unknown of a flux or Robin face is eliminated in place. A Robin face then reads like a
/// Dirichlet one; on a flux face q and δ change places, q going in and δ coming out.
class Form {
public:
  /// Room for a number a face. Building the form uses the first `dimension` columns freely.
  enum Column { difference, share, row_sum, column_sum };

  KOKKOS_FUNCTION Form(double* data, int stride, int faces, int dimension, bool dense)
      : data_(data), stride_(stride), faces_(faces), dimension_(dimension), dense_(dense) {}

  KOKKOS_FUNCTION static Index size(int faces, int dimension, int columns, bool dense) {
    return faces * ((dense ? faces : 1) + dimension + columns);
  }

  KOKKOS_FUNCTION int faces() const { return faces_; }
  /// The faces coupled with face a run from `first(a)` up to `end(a)`.
  KOKKOS_FUNCTION int first(int a) const { return dense_ ? 0 : a; }
  KOKKOS_FUNCTION int end(int a) const { return dense_ ? faces_ : a + 1; }

  /// Of an entry of M, counted from the form's own offset.
  KOKKOS_FUNCTION Index place(int a, int b) const {
    return (dense_ ? a * faces_ + b : a) * stride_;
  }
  KOKKOS_FUNCTION double& operator()(int a, int b) const { return data_[place(a, b)]; }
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

/// The forms of some or all cells. Those of `stride` consecutive cells are interleaved, so that
/// the threads of a warp touch consecutive addresses; a CPU wants each form in one piece.
struct Forms {
  static constexpr int warp_stride = 32;
  static constexpr int default_stride = runs_on_host ? 1 : warp_stride;

  Array<const Index> cells;
  /// For each cell of the mesh, or −1 if it has no form.
  Array<const Index> offsets;
  Array<double> data;
  int stride = 1;
  /// If not, only the diagonal of M is kept.
  bool dense = true;

  KOKKOS_FUNCTION Index count() const { return cells.extent_int(0); }
  KOKKOS_FUNCTION bool has(Index cell) const { return offsets(cell) >= 0; }
  KOKKOS_FORCEINLINE_FUNCTION Form of(const Geometry& geometry, Index cell) const {
    return {data.data() + offsets(cell), stride, geometry.faces_of(cell), geometry.dimension,
            dense};
  }
};

/// `last_column` is the last of Form::Column that will be used.
Forms allocate_forms(const ExecutionSpace& space, const Geometry& geometry,
                     const Array<const Index>& cells, bool dense, Form::Column last_column,
                     int stride);

} // namespace anisoflux::detail
