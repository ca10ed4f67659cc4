#pragma once

#include <anisoflux/field.hpp>
#include <anisoflux/mesh.hpp>
#include <anisoflux/options.hpp>

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace anisoflux {

/// A boundary condition. A Field that varies has a row for each of `Mesh::boundary_faces()`, or
/// for each face of the mesh; only the rows of the faces under this condition are read.
struct Condition {
  enum class Kind { dirichlet, flux, robin, outflow };

  Kind kind = Kind::flux;
  Field value = 0.0;
  Field coefficient = 0.0;
};

/// u = value
inline Condition dirichlet(Field value) { return {Condition::Kind::dirichlet, std::move(value)}; }
/// −Λ∇u·n = value, with n outward
inline Condition flux(Field value) { return {Condition::Kind::flux, std::move(value)}; }
/// −Λ∇u·n = coefficient (u − value)
inline Condition robin(Field coefficient, Field value) {
  return {Condition::Kind::robin, std::move(value), std::move(coefficient)};
}
/// No diffusive flux. What flows out carries u; what flows back in carries nothing.
inline Condition outflow() { return {Condition::Kind::outflow}; }

/// A source concentrated in the cell that holds `position`.
struct Well {
  std::vector<double> position;
  double rate = 0;
};

/// storage ∂u/∂t − div(diffusion ∇u) + div(velocity u) + reaction u = source
///
/// A Field that varies has a row for each cell, sampled at its centroid.
struct Problem {
  explicit Problem(Mesh domain) : mesh(std::move(domain)) {}

  Mesh mesh;
  /// Symmetric positive definite, with 1 component (a scalar), d (a diagonal), d(d+1)/2 (the upper
  /// triangle by rows) or d². Cells where it is zero are left out.
  Field diffusion = 1.0;
  Field source = 0.0;
  Field reaction = 0.0;
  /// Read by time steps only.
  Field storage = 1.0;
  /// d components, or empty.
  Field velocity;
  /// Instead of `velocity`: its flux through each face, along the face's normal, such as the
  /// `fluxes` of another solution.
  Field flow;
  std::vector<Well> wells;
  /// For periodic meshes: u − mean_gradient·x is periodic. Zero if empty.
  std::vector<double> mean_gradient;
  /// By the mesh's boundary names. "default" covers every other face.
  std::map<std::string, Condition> boundary;
};

/// The scheme that a problem gets, and the points where that scheme wants its data.
struct SchemeChoice {
  Scheme scheme = Scheme::automatic;
  std::string reason;
  /// Where the values of a solution live, a row a cell.
  Table<const double> cell_points;
  /// Where to sample Dirichlet and Robin values, a row for each of `Mesh::boundary_faces()`.
  /// Fluxes and Robin coefficients are sampled at the face centroids.
  Table<const double> boundary_points;
};

/// Reads the mesh and the diffusion only. Throws InputError if the named scheme cannot be used.
SchemeChoice choose_scheme(const Problem& problem, const SchemeOptions& options = {},
                           const ExecutionSpace& space = {});

} // namespace anisoflux
