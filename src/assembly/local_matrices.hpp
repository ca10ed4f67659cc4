#pragma once

#include "assembly/interleave.hpp"
#include "mesh/geometry.hpp"

namespace anisoflux::detail {

/// One cell's share of the bilinear form, as a matrix M over its faces. If δ holds the differences
/// of u across those faces, q = Mδ is minus the cell's share of the diffusive flux out of each.
///
/// The unknown of a flux or Robin face is eliminated in place. A Robin face then reads like a
/// Dirichlet one. On a flux face q and δ change places: q goes in and δ comes out.
///
/// M is stored whole, or as its diagonal if it has no other entries, or *factored*: as a diagonal
/// plus G Qᵀ + Q Gᵀ, where G is the gradient and Q has as many columns. The factors grow with the
/// number of faces, where the whole matrix grows with its square.
class LocalMatrix {
public:
  /// Workspace of one number a face. The matrix is built in the first `dimension` columns.
  enum Column { difference, share, row_sum, column_sum };
  /// A factored matrix has the columns up to `share`, and then Q.
  static constexpr int first_factor = share + 1;

  KOKKOS_FUNCTION LocalMatrix(double* data, int stride, int faces, int dimension, bool dense,
                              bool is_factored = false)
      : data_(data), stride_(stride), faces_(faces), dimension_(dimension),
        dense_(dense && !is_factored), is_factored_(is_factored) {}

  KOKKOS_FUNCTION int faces() const { return faces_; }
  KOKKOS_FUNCTION bool is_factored() const { return is_factored_; }
  /// The faces coupled with face a run from `first(a)` up to `end(a)`.
  KOKKOS_FUNCTION int first(int a) const { return dense_ || is_factored_ ? 0 : a; }
  KOKKOS_FUNCTION int end(int a) const { return dense_ || is_factored_ ? faces_ : a + 1; }

  /// A stored entry. Of a factored matrix, only those of its diagonal term are.
  KOKKOS_FUNCTION double& operator()(int a, int b) const {
    const Index place = (dense_ ? a * faces_ + b : a) * stride_;
    return data_[place];
  }
  /// The cell's gradient is Σ gradient(a, ·) δ(a).
  KOKKOS_FUNCTION double& gradient(int a, int i) const { return after_matrix(a, i); }
  KOKKOS_FUNCTION double& at(int a, int column) const {
    return after_matrix(a, dimension_ + column);
  }
  /// Q(a, i)
  KOKKOS_FUNCTION double& factor(int a, int i) const { return at(a, first_factor + i); }

  /// M(a, b) for two coupled faces, however it is stored.
  KOKKOS_FUNCTION double entry(int a, int b) const {
    double total = !is_factored_ || a == b ? (*this)(a, b) : 0;
    for (int i = 0; i < dimension_ && is_factored_; ++i) {
      total += gradient(a, i) * factor(b, i) + factor(a, i) * gradient(b, i);
    }
    return total;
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
  bool is_factored_;
};

/// Gᵀv and Qᵀv of a factored matrix, for a vector v over the faces.
template <int D> struct FactorSums {
  double gradient[D]{};
  double factor[D]{};

  KOKKOS_FORCEINLINE_FUNCTION void add(const LocalMatrix& local, int a, double v) {
    for (int i = 0; i < D; ++i) {
      gradient[i] += v * local.gradient(a, i);
      factor[i] += v * local.factor(a, i);
    }
  }

  /// Entry a of Mv, without the diagonal term.
  KOKKOS_FORCEINLINE_FUNCTION double product(const LocalMatrix& local, int a) const {
    double total = 0;
    for (int i = 0; i < D; ++i) {
      total += local.gradient(a, i) * factor[i] + local.factor(a, i) * gradient[i];
    }
    return total;
  }
};

/// The dimensions for which the kernels that read factors are compiled. Meshes of others are boxes.
constexpr bool has_factors(int dimension) { return dimension == 2 || dimension == 3; }

/// The local matrices of all cells, in an Interleaving.
struct LocalMatrices {
  Array<const Index> cells;
  /// For each cell.
  Array<const Index> offsets;
  Array<double> data;
  int stride = 1;
  /// If not, only the diagonal of M is kept.
  bool dense = true;
  /// For each cell. Empty if none is factored.
  Array<const bool> is_factored{};

  KOKKOS_FUNCTION Index count() const { return cells.extent_int(0); }
  KOKKOS_FORCEINLINE_FUNCTION LocalMatrix of(const Geometry& geometry, Index cell) const {
    return {data.data() + offsets(cell), stride, geometry.faces_of(cell),
            geometry.dimension,          dense,  is_factored.extent(0) != 0 && is_factored(cell)};
  }

  /// Whether a cell's matrix is factored and has the usual stride, as nearly all have.
  KOKKOS_FORCEINLINE_FUNCTION bool is_usual(Index cell) const {
    return stride == Interleaving::default_stride && is_factored.extent(0) != 0 &&
           is_factored(cell);
  }
  /// Such a matrix, with its layout known at compile time.
  template <int D> KOKKOS_FORCEINLINE_FUNCTION LocalMatrix usual(Index cell, int faces) const {
    return {data.data() + offsets(cell), Interleaving::default_stride, faces, D, true, true};
  }
};

/// `last_column` is the last of LocalMatrix::Column that will be used.
LocalMatrices allocate_local_matrices(const ExecutionSpace& space, const Geometry& geometry,
                                      const Array<const Index>& cells, bool dense,
                                      LocalMatrix::Column last_column, int stride,
                                      const Array<const bool>& is_factored = {});

} // namespace anisoflux::detail
