#pragma once

/// @file
/// The discrete gradient and divergence, for use without a solve.

#include <anisoflux/field.hpp>
#include <anisoflux/mesh.hpp>

namespace anisoflux {

/// The discrete gradient ∇u(K) = Σ A_KL (u(L) − u(K)) / m(K), and its adjoint. It is exact for
/// linear fields on any mesh: A_KL is that of Eymard, Gallouët and Herbin where the mesh is
/// admissible, and a least-squares fit between centroids where it is not.
class Gradient {
public:
  /// Computes A_KL for the mesh.
  explicit Gradient(Mesh mesh, const ExecutionSpace& space = {});

  /// A_KL, a row for each entry of `MeshArrays::cell_faces`.
  Table<const double> coefficients() const { return coefficients_; }
  /// Where the cell values live, a row for each cell. A Solution has other points if its scheme is
  /// `hybrid` on an admissible mesh, or if its cells were merged.
  Table<const double> cell_points() const { return cell_points_; }
  /// Where the boundary values live, a row for each of `Mesh::boundary_faces()`.
  Table<const double> boundary_points() const { return boundary_points_; }

  /// Fills `gradients`, a row for each cell, with the gradient of the cell `values`.
  /// `boundary_values` is uniform or has a row for each of `Mesh::boundary_faces()`.
  void apply(const Array<const double>& values, const Field& boundary_values,
             const Table<double>& gradients) const;

  /// Fills `divergences` with the divergence of the cell `vectors` q. It is minus the adjoint of
  /// the gradient: Σ m(K) v(K) div q(K) = −Σ m(K) q(K)·∇v(K) for v zero on the boundary.
  void divergence(const Table<const double>& vectors, const Array<double>& divergences) const;

private:
  Mesh mesh_;
  ExecutionSpace space_;
  Table<const double> coefficients_;
  /// Beside each coefficient: the neighbour, or −1 minus the face's place on the boundary.
  Array<const Index> neighbours_;
  Table<const double> cell_points_;
  Table<const double> boundary_points_;
};

} // namespace anisoflux
