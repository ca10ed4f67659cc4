#pragma once

// How a multiplier or a resistance on an interior face enters a local matrix.

#include "assembly/discrete_problem.hpp"

namespace anisoflux::detail {

/// n·Λn in the cell that sees the face.
KOKKOS_INLINE_FUNCTION double normal_conduction(const DiscreteProblem& problem,
                                                const HalfFace& half) {
  const Geometry& geometry = problem.geometry;
  return problem.terms.tensors.along(geometry.cell_of(half), geometry.normals, half.face,
                                     geometry.dimension);
}

KOKKOS_INLINE_FUNCTION bool is_contact(const DiscreteProblem& problem, const HalfFace& half) {
  return !half.on_boundary() && problem.terms.contacts.at(half.face);
}

KOKKOS_INLINE_FUNCTION bool has_contact(const DiscreteProblem& problem, Index cell) {
  bool found = false;
  for (int a = 0; problem.terms.contacts.any() && a < problem.geometry.faces_of(cell); ++a) {
    found = found || is_contact(problem, problem.geometry.half_face(cell, a));
  }
  return found;
}

/// With unknowns in the cells. Only the share φ of the difference δ across a contact falls within
/// the two cells, so the scheme gets φδ; the rest gives the contact's own energy. That is exact for
/// piecewise linear u if the face's normal is a principal axis of both tensors. For φ above 1 that
/// energy would be negative, so the face's row and column are scaled by √φ instead. On two-point
/// fluxes both ways agree.
KOKKOS_INLINE_FUNCTION void scale_across_contacts(const DiscreteProblem& problem, Index cell,
                                                  const LocalMatrix& local) {
  const Geometry& geometry = problem.geometry;
  for (int a = 0; problem.terms.contacts.any() && a < local.faces(); ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    if (!is_contact(problem, half)) {
      continue;
    }
    const Distances distances = geometry.distances(half, geometry.dimension);
    const double rho = distances.own / normal_conduction(problem, half) +
                       distances.other / normal_conduction(problem, geometry.opposite(half));
    const double share = problem.terms.contacts.factor(half.face, rho);
    const double scale = share < 1 ? share : math::sqrt(share);
    for (int b = local.first(a); b < local.end(a); ++b) {
      local(a, b) *= scale;
      local(b, a) *= scale;
    }
    local(a, a) += geometry.areas(half.face) / rho * share * max(1 - share, 0.0) / 2;
    for (int i = 0; i < geometry.dimension; ++i) {
      local.gradient(a, i) *= share;
    }
  }
}

/// With an unknown on the face, which is the value in the middle of a contact: the resistance
/// between it and the cell's side of the face, for row `a` of a matrix that stands for the given
/// `part` of each face. `half_of(b)` is the face of row b.
///
/// A multiplier above 1 gives a negative resistance. By Gershgorin's theorem, the limit on it keeps
/// the matrix positive definite, and from growing by more than the multiplier.
template <class HalfOf>
KOKKOS_INLINE_FUNCTION double
series_resistance(const DiscreteProblem& problem, const LocalMatrix& local, int a,
                  const HalfOf& half_of, double distance, double part) {
  const Contacts& contacts = problem.terms.contacts;
  const HalfFace half = half_of(a);
  const double added = contacts.added(half.face, distance / normal_conduction(problem, half)) /
                       (part * problem.geometry.areas(half.face));
  if (added >= 0) {
    return added;
  }
  double row_sum = 0;
  for (int b = 0; b < local.faces(); ++b) {
    if (contacts.multiplier(half_of(b).face) > 1) {
      row_sum += math::fabs(local(a, b)) * math::sqrt(local(a, a) / local(b, b));
    }
  }
  return max(added, (1 / contacts.multiplier(half.face) - 1) / row_sum);
}

/// Moves input `a` of a dense matrix to the far side of a resistance. The δ that the cell then has
/// at that face is the input less the resistance times the output.
KOKKOS_INLINE_FUNCTION void put_in_series(const LocalMatrix& local, int a, double resistance) {
  const double kept = 1 / (1 + resistance * local(a, a));
  for (int b = 0; b < local.faces(); ++b) {
    for (int c = 0; c < local.faces() && b != a; ++c) {
      local(b, c) -= c == a ? 0 : local(b, a) * local(a, c) * (resistance * kept);
    }
  }
  for (int b = 0; b < local.faces(); ++b) {
    local(b, a) *= kept;
    local(a, b) *= b == a ? 1 : kept;
  }
}

/// With unknowns on the faces, and the centroids as the geometry's points.
KOKKOS_INLINE_FUNCTION void put_contacts_in_series(const DiscreteProblem& problem, Index cell,
                                                   const LocalMatrix& local) {
  if (!has_contact(problem, cell)) {
    return;
  }
  const Geometry& geometry = problem.geometry;
  const auto half_of = [&](int a) { return geometry.half_face(cell, a); };
  const double thickness = geometry.thickness(cell);
  for (int a = 0; a < local.faces(); ++a) {
    const double distance = geometry.centroid_distance(half_of(a), thickness, geometry.dimension);
    local.at(a, LocalMatrix::difference) =
        is_contact(problem, half_of(a)) ? series_resistance(problem, local, a, half_of, distance, 1)
                                        : 0;
  }
  for (int a = 0; a < local.faces(); ++a) {
    const double resistance = local.at(a, LocalMatrix::difference);
    if (resistance == 0) {
      continue;
    }
    put_in_series(local, a, resistance);
    for (int i = 0; i < geometry.dimension; ++i) {
      const double through_face = resistance * local.gradient(a, i);
      for (int b = 0; b < local.faces(); ++b) {
        local.gradient(b, i) -= through_face * local(a, b);
      }
    }
  }
}

} // namespace anisoflux::detail
