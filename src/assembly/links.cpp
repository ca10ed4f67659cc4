#include "assembly/links.hpp"

#include "assembly/prefetch.hpp"

namespace anisoflux::detail {

Links link_cells(const ExecutionSpace& space, const Geometry& geometry,
                 const Array<const Index>& cells, const Array<const Index>& unknown_of_face) {
  const char* const label = "anisoflux::assembly::links";
  if (cells.extent(0) == 0) {
    return {};
  }
  const auto unknowns = allocate<Index>(space, label, geometry.cell_faces.extent(0));
  const auto positions = allocate<Index>(space, label, geometry.face_count, 2);
  const auto is_inner = allocate<bool>(space, label, geometry.cell_count);
  for_each(
      space, label, cells.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index cell = cells(k);
        const Index first = geometry.offsets(cell);
        const int faces = geometry.faces_of(cell);
        const Index near = read_ahead_of_faces(geometry, cell);
        read_ahead(&positions(near, 0), 1024);
        read_ahead(&positions(near, 1), 1024);
        bool takes_data = false;
        for (int a = 0; a < faces; ++a) {
          const HalfFace half = geometry.half_face(cell, a);
          const bool is_on_face = unknown_of_face.extent(0) != 0 && !half.on_boundary();
          unknowns(first + a) = is_on_face ? unknown_of_face(half.face) : half.neighbour;
          positions(half.face, half.side) = a;
          takes_data = takes_data || half.on_boundary();
          for (int i = 0; i < geometry.dimension && geometry.is_periodic(); ++i) {
            takes_data = takes_data || geometry.shifts(half.face, i) != 0;
          }
        }
        is_inner(cell) = !takes_data;
      });
  return {unknowns, positions, is_inner};
}

} // namespace anisoflux::detail
