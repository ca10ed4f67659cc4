#include "solve/inner_faces.hpp"

namespace anisoflux::detail {
namespace {

void grow_trees(const ExecutionSpace& space, const Geometry& geometry,
                const ControlVolumes& volumes, const Array<Index>& order,
                const Array<Index>& parent_faces) {
  const auto volume_of_cell = volumes.volume_of_cell;
  const auto offsets = volumes.member_offsets;
  const auto members = volumes.members;
  fill(space, parent_faces, -1);
  for_each(
      space, "anisoflux::solve::span_volumes", volumes.mesh.cell_count(),
      KOKKOS_LAMBDA(Index volume) {
        const Index root = members(offsets(volume));
        Index end = offsets(volume);
        order(end++) = root;
        for (Index next = offsets(volume); next < end; ++next) {
          const Index cell = order(next);
          for (int a = 0; a < geometry.faces_of(cell); ++a) {
            const HalfFace half = geometry.half_face(cell, a);
            if (!half.on_boundary() && volume_of_cell(half.neighbour) == volume &&
                !is_shifted(geometry.shifts, half.face) && half.neighbour != root &&
                parent_faces(half.neighbour) < 0) {
              parent_faces(half.neighbour) = half.face;
              order(end++) = half.neighbour;
            }
          }
        }
      });
}

} // namespace

InnerFaces::InnerFaces(const ExecutionSpace& space, const Mesh& mesh, const ControlVolumes& volumes)
    : space_(space), geometry_(mesh), volume_of_cell_(volumes.volume_of_cell),
      offsets_(volumes.member_offsets),
      order_(allocate<Index>(space, "anisoflux::solve::tree_order", volumes.members.extent(0))),
      parent_faces_(allocate<Index>(space, "anisoflux::solve::parent_faces", mesh.cell_count())) {
  grow_trees(space, geometry_, volumes, order_, parent_faces_);
}

void InnerFaces::find_fluxes(const Terms& terms, const Fields& fields) const {
  const Geometry geometry = geometry_;
  const auto volume_of_cell = volume_of_cell_;
  for_each(
      space_, "anisoflux::solve::estimate_inner_fluxes", geometry.face_count,
      KOKKOS_LAMBDA(Index face) {
        const HalfFace half = geometry.first_half(face);
        const Index cell = geometry.cell_of(half);
        if (half.on_boundary() || volume_of_cell(cell) == no_cell ||
            volume_of_cell(cell) != volume_of_cell(half.neighbour) ||
            is_shifted(geometry.shifts, face)) {
          return;
        }
        double flux = terms.has_flow() ? terms.flow(face) * fields.values(cell) : 0;
        for (int i = 0; i < geometry.dimension; ++i) {
          for (int j = 0; j < geometry.dimension; ++j) {
            flux -= geometry.areas(face) * geometry.normal(half, i) *
                    terms.tensors(cell, i, j, geometry.dimension) * fields.gradients(cell, j);
          }
        }
        fields.fluxes(face) = flux;
      });

  const auto offsets = offsets_;
  const auto order = order_;
  const auto parent_faces = parent_faces_;
  for_each(
      space_, "anisoflux::solve::balance_inner_fluxes", offsets.extent_int(0) - 1,
      KOKKOS_LAMBDA(Index volume) {
        for (Index k = offsets(volume + 1) - 1; k > offsets(volume); --k) {
          const Index cell = order(k);
          const double residual =
              terms.residual(geometry, cell, fields.values(cell), fields.fluxes);
          const Index face = parent_faces(cell);
          fields.fluxes(face) += geometry.face_cells(face, 0) == cell ? residual : -residual;
        }
      });
}

} // namespace anisoflux::detail
