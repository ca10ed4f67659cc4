#pragma once

/// @file
/// The equation, its coefficients and its boundary conditions.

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
  /// The kinds of condition. n is the outward normal.
  enum class Kind {
    /// u = value
    dirichlet,
    /// −Λ∇u·n = value
    flux,
    /// −Λ∇u·n = coefficient (u − value)
    robin,
    /// No diffusive flux; what flows out carries u.
    outflow,
    /// (velocity u − Λ∇u)·n = value
    total_flux
  };

  /// What the condition prescribes.
  Kind kind = Kind::flux;
  /// The prescribed u or flux.
  Field value = 0.0;
  /// The transfer coefficient of a Robin condition.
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
/// (velocity u − Λ∇u)·n = value: 0 for a closed wall, whatever the velocity
inline Condition total_flux(Field value) { return {Condition::Kind::total_flux, std::move(value)}; }

/// A source concentrated in the cell that holds `position`.
struct Well {
  /// A point of the domain, with one coordinate a dimension.
  std::vector<double> position;
  /// The source integrated over the cell; negative for a sink.
  double rate = 0;
  /// The volume of fluid that it injects in unit time. If that is negative it draws fluid, which
  /// takes the cell's u along.
  double flow = 0;
  /// The u of the fluid that it injects.
  double value = 0;
};

/// storage ∂u/∂t − div(diffusion ∇u) + div(velocity u) + reaction u = source
///
/// A Field that varies has a row for each cell, sampled at its centroid.
struct Problem {
  /// Laplace's equation on the mesh, without boundary conditions yet.
  explicit Problem(Mesh domain) : mesh(std::move(domain)) {}

  /// The domain.
  Mesh mesh;
  /// The tensor Λ: symmetric positive definite, with 1 component (a scalar), d (a diagonal),
  /// d(d+1)/2 (the upper triangle by rows) or d². Cells where it is zero are left out, unless a
  /// flow crosses them or, in a time step, they have storage and a source or a reaction.
  Field diffusion = 1.0;
  /// The source per unit volume.
  Field source = 0.0;
  /// The factor of u.
  Field reaction = 0.0;
  /// The factor of ∂u/∂t. Read by time steps only.
  Field storage = 1.0;
  /// The velocity that carries u: d components, or empty.
  Field velocity;
  /// Instead of `velocity`: its flux through each face, along the face's normal, such as the
  /// `fluxes` of another solution.
  Field flow;
  /// Point sources, in addition to `source`.
  std::vector<Well> wells;
  /// For periodic meshes: u − mean_gradient·x is periodic. Zero if empty.
  std::vector<double> mean_gradient;
  /// The conditions, by the mesh's boundary names. "default" covers every other face.
  std::map<std::string, Condition> boundary;

  /// Optional, with a row for each face: a factor on what diffuses through an interior face. It
  /// divides the resistance between the points of the face's two cells, and 0 seals the face.
  Field face_multiplier;
  /// Optional, with a row for each face: across an interior face, u drops by this resistance times
  /// the diffusive flux density.
  Field contact_resistance;
  /// Optional: the value at which each cell is held, at `SchemeChoice::cell_points`. NaN leaves a
  /// cell free.
  Field fixed_value;
  /// Whether a 1D or 2D mesh is turned about the axis x = 0, so that x is the radius. Fluxes and
  /// rates are then those of the whole ring, and faces on the axis take no condition.
  bool axisymmetric = false;

  /// Whether time steps take in every cell that has storage, even one where nothing diffuses,
  /// flows or acts. They do anyway if no cell has a diffusion.
  bool keeps_idle_cells = false;
};

/// The mean of a field over each cell of a 2D or 3D mesh, from its sampler at the points that the
/// scheme `hho` uses. Throws InputError if there is no sampler, or if `hho` cannot take the mesh.
Table<const double> cell_means(const Mesh& mesh, const Field& field,
                               const ExecutionSpace& space = {});

/// The scheme that a problem gets, and the points where that scheme wants its data.
struct SchemeChoice {
  /// The scheme chosen.
  Scheme scheme = Scheme::automatic;
  /// Why, in words for the user.
  std::string reason;
  /// Where the values of a solution live, a row a cell.
  Table<const double> cell_points;
  /// Where to sample Dirichlet and Robin values, a row for each of `Mesh::boundary_faces()`.
  /// Fluxes and Robin coefficients are sampled at the face centroids.
  Table<const double> boundary_points;
};

/// Tells which scheme a solve will use. Reads the mesh, the diffusion, the multipliers and
/// resistances of the faces, and which cells are fixed. Throws InputError if the named scheme
/// cannot be used.
SchemeChoice choose_scheme(const Problem& problem, const SchemeOptions& options = {},
                           const ExecutionSpace& space = {});

} // namespace anisoflux
