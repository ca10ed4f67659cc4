#pragma once

// What the kernels of the scheme read, and where each cell keeps its equations.

#include "assembly/unknowns.hpp"
#include "problem/moments.hpp"

namespace anisoflux::detail {

/// One cell's equations, over the coefficients of its own polynomial and then of each face's. Row
/// (σ, l) is minus the moment l of what leaves through σ.
///
/// Some of these numbers are given: those of interior faces, and Dirichlet and Robin values. For
/// each of the others, input and output are exchanged: its load goes in and its value comes out.
/// That is static condensation, and one product with the matrix then solves the cell and gives its
/// fluxes.
class HhoLocalSystem {
public:
  /// Vectors kept beside the matrix. `slope` is the first of one for each axis: it holds the mean
  /// gradient of each polynomial of the cell's basis.
  enum Vector { input, output, adjoint, slope };

  KOKKOS_FUNCTION HhoLocalSystem(double* data, int stride, int size)
      : data_(data), stride_(stride), size_(size) {}

  KOKKOS_FUNCTION static double entries(int size, int dimension) {
    return 1.0 * size * (size + slope + dimension);
  }

  KOKKOS_FUNCTION int size() const { return size_; }
  KOKKOS_FORCEINLINE_FUNCTION double& operator()(int i, int j) const {
    return data_[(static_cast<std::ptrdiff_t>(i) * size_ + j) * stride_];
  }
  KOKKOS_FORCEINLINE_FUNCTION double& at(int vector, int i) const {
    return (*this)(size_ + vector, i);
  }

  /// Adds `factor` times row `from` to row `to`, in the columns from `first` on.
  KOKKOS_FORCEINLINE_FUNCTION void add_row(int to, double factor, int from, int first = 0) const {
    double* __restrict__ const target = &(*this)(to, 0);
    const double* __restrict__ const source = &(*this)(from, 0);
    for (std::ptrdiff_t j = first; j < size_; ++j) {
      target[j * stride_] += factor * source[j * stride_];
    }
  }

  /// Exchanges input and output k, by a step of Gauss–Jordan elimination.
  KOKKOS_FUNCTION void exchange(int k) const {
    const double per_pivot = 1 / (*this)(k, k);
    (*this)(k, k) = -1;
    for (int j = 0; j < size_; ++j) {
      (*this)(k, j) *= -per_pivot;
    }
    for (int i = 0; i < size_; ++i) {
      if (i != k) {
        const double factor = (*this)(i, k);
        (*this)(i, k) = 0;
        add_row(i, factor, k);
      }
    }
  }

  /// Moves input k to the far side of a conductance. Output k stays the flux, so that it never has
  /// to be found from a small difference times a huge conductance. What leaves is
  /// `conductance` times the near value, less `back` times the far one; they differ by a flow.
  KOKKOS_FUNCTION void put_in_series(int k, double conductance, double back) const {
    const double per_pivot = 1 / ((*this)(k, k) + conductance);
    for (int i = 0; i < size_; ++i) {
      if (i != k) {
        const double coupling = (*this)(i, k);
        add_row(i, -coupling * per_pivot, k);
        (*this)(i, k) = coupling * (back * per_pivot);
      }
    }
    for (int j = 0; j < size_; ++j) {
      (*this)(k, j) *= (j == k ? back : conductance) * per_pivot;
    }
  }

  /// Multiplies `input` by the matrix, or by its transpose.
  KOKKOS_FUNCTION void multiply(Vector result, bool transposed) const {
    for (int i = 0; i < size_; ++i) {
      double total = 0;
      for (int j = 0; j < size_; ++j) {
        total += (transposed ? (*this)(j, i) : (*this)(i, j)) * at(input, j);
      }
      at(result, i) = total;
    }
  }

private:
  double* data_;
  int stride_;
  int size_;
};

/// The geometry has the centroids as its points. `exact_boundary_flux` is set if some boundary
/// value stands off its face's centroid, which makes the matrix unsymmetric.
struct HhoProblem : FaceProblem {
  /// On the caller's mesh.
  Moments moments;
  /// The caller's number of each cell and face; empty where they are the same.
  Array<const Index> cell_origins{};
  Array<const Index> face_origins{};
  /// Where the cells' values are wanted.
  Table<const double> value_points{};
  /// The coefficients of a polynomial in a cell, and on a face.
  int cell_size = 0;
  int face_size = 0;

  /// The local systems, interleaved as LocalMatrices are.
  Array<const Index> starts{};
  Array<double> systems{};
  int stride = 1;

  KOKKOS_FUNCTION Index origin_of_cell(Index cell) const {
    return cell_origins.extent(0) == 0 ? cell : cell_origins(cell);
  }
  KOKKOS_FUNCTION Index origin_of_face(Index face) const {
    return face_origins.extent(0) == 0 ? face : face_origins(face);
  }

  /// Where the coefficients of a cell's face `a` start in its local system.
  KOKKOS_FUNCTION int place(int a) const { return cell_size + a * face_size; }
  KOKKOS_FUNCTION int place(const HalfFace& half) const {
    return place(geometry.local_number(half));
  }
  KOKKOS_FUNCTION HhoLocalSystem system(Index cell) const {
    return {systems.data() + starts(cell), stride, place(geometry.faces_of(cell))};
  }

  /// How many of a face's coefficients the value beyond it speaks of. A single value on a boundary
  /// face fixes one. The flux is then taken as constant along the face, so that linear solutions
  /// stay exact.
  KOKKOS_FUNCTION int given_modes(const HalfFace& half) const {
    if (!has_value(kind(half))) {
      return 0;
    }
    return !half.on_boundary() || moments.is_resolved(moment_slot(half)) ? face_size : 1;
  }
  /// A moment of the value or of the flux density that a boundary face is given.
  KOKKOS_FUNCTION double boundary_moment(const HalfFace& half, int l) const {
    return kind(half) > FaceKind::flux ? 0 : moments.boundary(moment_slot(half), l);
  }

  /// From the centroid of a cell to the point of its value.
  KOKKOS_FUNCTION Vec3 value_arm(Index cell) const {
    const auto along = [&](int i) {
      return i < geometry.dimension ? value_points(cell, i) - geometry.points(cell, i) : 0;
    };
    return {along(0), along(1), along(2)};
  }

  /// From the centroid of a boundary face to where its single value was sampled: the foot of the
  /// normal from the point of the cell's value. Zero if there is no such value.
  KOKKOS_FUNCTION Vec3 foot_arm(const HalfFace& half) const {
    if (given_modes(half) != 1 || value_points.data() == geometry.points.data()) {
      return {};
    }
    const Vec3 arm = value_arm(geometry.cell_of(half)) - Quadrature::reach(geometry, half);
    return arm - normal(half) * dot(arm, normal(half));
  }

  KOKKOS_FUNCTION Vec3 normal(const HalfFace& half) const {
    return {geometry.normal(half, 0), geometry.normal(half, 1),
            geometry.dimension == 3 ? geometry.normal(half, 2) : 0};
  }

  /// How much polynomial i of a cell changes along an arm, by its mean gradient.
  KOKKOS_FUNCTION double change(const HhoLocalSystem& system, const Vec3& arm, int i) const {
    double total = 0;
    for (int axis = 0; axis < geometry.dimension; ++axis) {
      total += arm[axis] * system.at(HhoLocalSystem::slope + axis, i);
    }
    return total;
  }
  /// The same for the polynomial whose coefficients are in a vector.
  KOKKOS_FUNCTION double change_of(const HhoLocalSystem& system, const Vec3& arm,
                                   HhoLocalSystem::Vector vector) const {
    double total = 0;
    for (int i = 1; i < cell_size; ++i) {
      total += change(system, arm, i) * system.at(vector, i);
    }
    return total;
  }
  /// The value of polynomial i of a cell: its mean, moved along `value_arm`.
  KOKKOS_FUNCTION double value_of(const HhoLocalSystem& system, const Vec3& arm, int i) const {
    return i == 0 ? 1 : change(system, arm, i);
  }

  /// The flow out through a face.
  KOKKOS_FUNCTION double outflow(const HalfFace& half) const {
    return terms.has_flow() && kind(half) != FaceKind::wall ? half.sign() * terms.flow(half.face)
                                                            : 0;
  }
  /// The flow that carries a face's own value out, where its condition gives the diffusive flux.
  KOKKOS_FUNCTION double carrying_flow(const HalfFace& half) const {
    if (kind(half) == FaceKind::total_flux) {
      return 0;
    }
    return kind(half) == FaceKind::outflow ? max(outflow(half), 0.0) : outflow(half);
  }

private:
  KOKKOS_FUNCTION Index moment_slot(const HalfFace& half) const {
    return moments.slots(origin_of_face(half.face));
  }
};

/// Sets `starts` and `systems`.
void allocate_local_systems(const ExecutionSpace& space, HhoProblem& problem);

/// Builds and condenses each cell's equations.
void build_local_systems(const ExecutionSpace& space, const HhoProblem& problem);
/// Leaves in each only the diffusion, not condensed.
void build_local_diffusion(const ExecutionSpace& space, const HhoProblem& problem);

} // namespace anisoflux::detail
