#pragma once

// All that the program computes on the device itself.

#include <anisoflux/mesh.hpp>

namespace anisoflux::cli {

/// For each boundary face, the value in its cell.
void gather_at_boundary(const Mesh& mesh, const Array<const double>& by_cell,
                        const Array<double>& by_face);

/// The flux through each face of a velocity given at the face centroids.
void integrate_over_faces(const Mesh& mesh, bool axisymmetric, const Table<const double>& velocity,
                          const Array<double>& flow);

/// The velocity in each cell that the face fluxes imply. It is exact for a uniform one.
void reconstruct_velocity(const Mesh& mesh, bool axisymmetric, const Array<const double>& flow,
                          const Table<double>& velocity);

/// Writes the values to those rows of the table's first column.
void set_rows(const std::vector<Index>& rows, const std::vector<double>& values,
              const Table<double>& table);

/// Σ m(K) |computed − exact|² and Σ m(K) |exact|², over the owned cells whose value is not
/// NaN. An empty `owned` stands for all.
struct SquaredNorms {
  double error = 0;
  double exact = 0;
};

SquaredNorms compare(const Mesh& mesh, const Array<const bool>& owned,
                     const Array<const double>& values, const Table<const double>& computed,
                     const Table<const double>& exact);

} // namespace anisoflux::cli
