#include "mesh/polynomials.hpp"

#include "support/memory.hpp"

namespace anisoflux::detail {
namespace {

/// Makes the first `Count` monomials along the basis's present axes orthonormal.
template <int Count, class Polynomials>
KOKKOS_FUNCTION void fit_factors(const Quadrature& quadrature, MeshItems kind, Index item,
                                 Polynomials& basis) {
  double gram[triangular(Count, 0)] = {};
  quadrature.on(kind, item, [&](const Vec3& arm, double weight) {
    double values[Polynomials::size];
    basis.monomials(arm, values);
    for (int i = 0; i < Count; ++i) {
      const double weighted = weight * values[i];
      for (int j = 0; j <= i; ++j) {
        gram[triangular(i, j)] += weighted * values[j];
      }
    }
  });
  for (int k = 0; k < triangular(Count, 0); ++k) {
    basis.factors[k] = gram[k] / gram[0];
  }
  orthonormalise(basis.factors, Count);
}

/// Two axes in a face, or one along an edge, that do not depend on the sign of the normal. They
/// come from directions that no mesh is likely to single out.
template <int V> KOKKOS_FUNCTION void choose_tangents(const Vec3& given, Vec3 (&axes)[V]) {
  const Vec3 oblique{0.5377, 0.3188, 0.7805};
  const Vec3 normal = dot(given, oblique) < 0 ? given * -1 : given;
  const bool is_steep = dot(normal, oblique) > 0.8;
  axes[0] = cross(normal, V == 1 ? axis_vector(2) : is_steep ? axis_vector(1) : oblique);
  for (int i = 1; i < V; ++i) {
    axes[i] = cross(normal, axes[0]);
  }
}

template <int V, int Degree> struct BuildBasis {
  Quadrature quadrature;
  MeshItems kind;
  Table<double> table;

  KOKKOS_FUNCTION void operator()(Index item) const {
    Basis<V, Degree> basis;
    for (int i = 0; i < V; ++i) {
      basis.axes[i] = axis_vector(i);
    }
    if (kind == MeshItems::faces) {
      choose_tangents(quadrature.normal(item), basis.axes);
    }
    fit_factors<V + 1>(quadrature, kind, item, basis);
    for (int i = V - 1; i >= 0; --i) {
      Vec3 axis;
      for (int j = 0; j <= i; ++j) {
        axis += basis.axes[j] * basis.factors[triangular(i + 1, j + 1)];
      }
      basis.axes[i] = axis;
    }
    fit_factors<Basis<V, Degree>::size>(quadrature, kind, item, basis);
    basis.store(table, item);
  }
};

template <int V, int Degree>
Table<double> build_bases(const ExecutionSpace& space, const Quadrature& quadrature, MeshItems kind,
                          Index count) {
  constexpr int columns = Basis<V, Degree>::columns;
  if (runs_on_host) {
    require_memory(1.0 * count * columns * sizeof(double), "a basis of polynomials in each cell");
  }
  auto table = allocate<double>(space, "anisoflux::mesh::bases", count, columns);
  for_each(space, "anisoflux::mesh::bases", count, BuildBasis<V, Degree>{quadrature, kind, table});
  return table;
}

} // namespace

Bases::Bases(const ExecutionSpace& space, const Mesh& mesh) : quadrature(space, mesh) {
  const bool is_plane = mesh.dimension() == 2;
  of_cells = (is_plane ? build_bases<2, 3> : build_bases<3, 3>)(space, quadrature, MeshItems::cells,
                                                                mesh.cell_count());
  of_faces = (is_plane ? build_bases<1, 2> : build_bases<2, 2>)(space, quadrature, MeshItems::faces,
                                                                mesh.face_count());
}

} // namespace anisoflux::detail
