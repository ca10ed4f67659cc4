#pragma once

#include "problem/flags.hpp"
#include "problem/terms.hpp"

#include <anisoflux/problem.hpp>

namespace anisoflux::detail {

/// Reads the conditions that a problem sets within its domain: contacts and fixed cells.
class InteriorReader {
public:
  /// Sets `terms.contacts` and `terms.fixed`. The girths must be set.
  Flags read(const ExecutionSpace& space, const Problem& problem, Terms& terms);

private:
  // These outlive their namesakes in the Terms, which are empty while they have no effect.
  Contacts contacts_;
  Array<double> fixed_;
};

/// A fixed cell is an anchor, unless it is left out.
Flags flags_of_fixed_cells(const ExecutionSpace& space, const Terms& terms);

/// A face's `Contacts::factor`, for a geometry whose points are the centroids.
KOKKOS_INLINE_FUNCTION double contact_factor(const Geometry& geometry, const Terms& terms,
                                             Index face) {
  HalfFace half = geometry.first_half(face);
  if (!terms.contacts.at(face) || terms.tensors.is_zero(geometry.cell_of(half)) ||
      terms.tensors.is_zero(half.neighbour)) {
    return 1;
  }
  double rho = 0;
  for (int side = 0; side < 2; ++side, half = geometry.opposite(half)) {
    const Index cell = geometry.cell_of(half);
    rho += geometry.centroid_distance(half, geometry.thickness(cell), geometry.dimension) /
           terms.tensors.along(cell, geometry.normals, face, geometry.dimension);
  }
  return terms.contacts.factor(face, rho);
}

/// The greatest ratio by which a contact that is not sealed weakens its face; at least 1.
double contrast_of_contacts(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms);

} // namespace anisoflux::detail
