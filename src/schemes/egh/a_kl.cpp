#include "schemes/egh/a_kl.hpp"

#include "mesh/lean_geometry.hpp"
#include "schemes/egh/formulas.hpp"

namespace anisoflux::detail {
namespace {

/// On a box A_KL lies along the face's normal, and is the face's area times the cell's share of the
/// distance across it.
template <int D> struct BoxAkl {
  /// A CPU finds the position of the first, and counts on.
  static constexpr Index cells_an_item = runs_on_host ? 64 : 1;

  BoxLayout box;
  Table<double> coefficients;

  KOKKOS_FUNCTION void operator()(Index item) const {
    const Index first = item * cells_an_item;
    Index at[D];
    for (int i = 0; i < D; ++i) {
      at[i] = box.position(first, i);
    }
    for (Index cell = first; cell < min(first + cells_an_item, box.cell_count); ++cell) {
      write(cell, at);
      for (int i = 0; i < D && ++at[i] == box.extents[i]; ++i) {
        at[i] = 0;
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void write(Index cell, const Index* at) const {
    double volume = 1;
    for (int i = 0; i < D; ++i) {
      volume *= box.width(i, at[i]);
    }
    for (int i = 0; i < D; ++i) {
      const Index last = box.extents[i] - 1;
      const double own = box.width(i, at[i]);
      const double below =
          at[i] > 0 || box.periodic[i] ? box.width(i, at[i] > 0 ? at[i] - 1 : last) : 0;
      const double above =
          at[i] < last || box.periodic[i] ? box.width(i, at[i] < last ? at[i] + 1 : 0) : 0;
      const double common = volume / ((own + below) * (own + above));
      double* const column = &coefficients(cell * 2 * D, i);
      for (int a = 0; a < 2 * D; ++a) {
        column[a] = a == 2 * i       ? -common * (own + above)
                    : a == 2 * i + 1 ? common * (own + below)
                                     : 0;
      }
    }
  }
};

} // namespace

void find_a_kl(const ExecutionSpace& space, const Mesh& mesh, const Table<double>& coefficients) {
  if (const LeanGeometry lean(mesh); lean.is_box()) {
    with_dimension(lean.dimension, [&](auto dim) {
      using Kernel = BoxAkl<decltype(dim)::value>;
      for_each(space, "anisoflux::schemes::box_a_kl",
               (lean.cell_count - 1) / Kernel::cells_an_item + 1, Kernel{lean.box(), coefficients});
    });
    return;
  }
  const Geometry geometry(mesh);
  for_each(
      space, "anisoflux::schemes::a_kl", geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        const int dim = geometry.dimension;
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          const HalfFace half = geometry.half_face(cell, a);
          const double tau = egh::transmissibility(geometry, half, geometry.distances(half, dim));
          for (int i = 0; i < dim; ++i) {
            coefficients(geometry.offsets(cell) + a, i) = egh::a_kl(geometry, half, tau, i);
          }
        }
      });
}

} // namespace anisoflux::detail
