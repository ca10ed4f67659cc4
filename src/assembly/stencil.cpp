#include "assembly/stencil.hpp"

#include "support/cpu_hints.hpp"

namespace anisoflux::detail {
namespace {

/// The face opposite face `a`, if the cell is a right prism between the two and its point lies on
/// their common axis; otherwise −1. `noise` is the angle that rounding may have added.
KOKKOS_FUNCTION int opposite_cap(const Geometry& geometry, Index cell, int a, double noise) {
  const int dim = geometry.dimension;
  const HalfFace cap = geometry.half_face(cell, a);
  int opposite = -1;
  for (int k = 0; k < geometry.faces_of(cell); ++k) {
    const int b = (a + k) % geometry.faces_of(cell); // face a comes first, and rules out most cells
    const HalfFace half = geometry.half_face(cell, b);
    double cosine = 0;
    double height = 0;
    for (int i = 0; i < dim; ++i) {
      cosine += geometry.normal(half, i) * geometry.normal(cap, i);
      height += geometry.reach(half, i) * geometry.normal(cap, i);
    }
    double tilt = 0;
    double sideways = 0;
    for (int i = 0; i < dim; ++i) {
      tilt += math::fabs(geometry.normal(half, i) - cosine * geometry.normal(cap, i));
      sideways += math::fabs(geometry.reach(half, i) - height * geometry.normal(cap, i));
    }
    if (math::fabs(cosine) <= noise && math::fabs(height) <= noise * sideways) {
      continue;
    }
    const double slack = noise * math::fabs(height);
    if (tilt > noise || sideways > slack ||
        math::fabs(geometry.distances(half, dim).own - cosine * height) > slack) {
      return -1;
    }
    opposite = b == a ? opposite : b;
  }
  return opposite;
}

/// A quick test that most cells fail. In a prism, the first face is a cap or a side, so some other
/// one is parallel or at right angles to it.
KOKKOS_FUNCTION bool may_be_prism(const Geometry& geometry, Index cell) {
  constexpr double margin = 1e-4; // far above any angle_noise
  const int faces = geometry.faces_of(cell);
  if (faces == geometry.dimension + 1 && faces > 2) {
    return false; // a simplex
  }
  const Index first = geometry.cell_faces(geometry.offsets(cell));
  for (int a = 1; a < faces; ++a) {
    const Index face = geometry.cell_faces(geometry.offsets(cell) + a);
    double cosine = 0;
    for (int i = 0; i < geometry.dimension; ++i) {
      read_ahead(&geometry.normals(face, i), 1024);
      cosine += geometry.normals(face, i) * geometry.normals(first, i);
    }
    if (math::fabs(math::fabs(cosine) - 0.5) > 0.5 - margin) {
      return true;
    }
  }
  return false;
}

} // namespace

Array<const std::int8_t> find_caps(const ExecutionSpace& space, const Geometry& geometry,
                                   const Array<const Index>& cells, TensorShape shape) {
  const char* const label = "anisoflux::assembly::caps";
  const auto caps = allocate<std::int8_t>(space, label, geometry.cell_faces.extent(0));
  const Index first_prism = find_first(
      space, label, cells.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index cell = cells(k);
        const bool has_labels = geometry.faces_of(cell) < INT8_MAX && may_be_prism(geometry, cell);
        const double noise = has_labels ? geometry.angle_noise(cell) : 0;
        bool is_prism = false;
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          const int b = has_labels ? opposite_cap(geometry, cell, a, noise) : -1;
          const bool is_principal =
              shape == TensorShape::scalar ||
              (shape == TensorShape::diagonal && b >= 0 &&
               geometry.axis_of(geometry.half_face(cell, min(a, b)).face, noise) >= 0);
          caps(geometry.offsets(cell) + a) =
              static_cast<std::int8_t>(b < 0 ? 0 : (is_principal ? -1 : 1) * (1 + min(a, b)));
          is_prism = is_prism || b >= 0;
        }
        return is_prism;
      });
  return first_prism < 0 ? Array<std::int8_t>() : caps;
}

} // namespace anisoflux::detail
