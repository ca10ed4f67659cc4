#include "mesh/make_faces.hpp"

namespace anisoflux::detail {
namespace {

/// Taking a warped side as planar puts an error of warp × area ÷ volume into a cell's gradient.
KOKKOS_INLINE_FUNCTION bool is_planar(const Sides& sides, Index side, const Facet& whole,
                                      double volume) {
  double warp_times_area = 0;
  double rounding = 0;
  for (Index i = 0; i < sides.sizes(side); ++i) {
    warp_times_area =
        max(warp_times_area, math::fabs(dot(sides.arm(side, i) - whole.centre, whole.area)));
    rounding = max(rounding, sides.rounding(sides.point(side, i)));
  }
  return warp_times_area <= 1e-9 * volume + rounding * length(whole.area);
}

} // namespace

void make_faces(const ExecutionSpace& space, const Sides& sides, const Array<const Index>& partners,
                const Array<const int>& side_tags, bool is_periodic, MeshArrays& arrays) {
  const Index side_count = sides.count();
  const int dimension = sides.dimension;
  const Array<const double> volumes = arrays.cell_measures;
  const auto firsts = allocate<Index>(space, "anisoflux::mesh::first_faces", side_count + 1);
  // Which triangles of a split side become faces; noted once, so that the two kernels agree.
  const auto kept = allocate<bool>(space, "anisoflux::mesh::kept_facets", sides.corners.extent(0));
  for_each(
      space, "anisoflux::mesh::count_faces", side_count, KOKKOS_LAMBDA(Index side) {
        const Index partner = partners(side);
        firsts(side) = 0;
        if (partner != no_cell && partner < side) {
          return;
        }
        if (sides.facet_count(side) == 1) {
          firsts(side) = 1;
          return;
        }
        const Facet whole = sides.whole(side);
        const Index neighbour = sides.cells(partner == no_cell ? side : partner);
        const double negligible = sides.negligible_area(side);
        if (is_planar(sides, side, whole, min(volumes(sides.cells(side)), volumes(neighbour)))) {
          firsts(side) = length(whole.area) > negligible ? 1 : 0;
          return;
        }
        const Vec3 apex = sides.apex(side);
        for (Index i = 0; i < sides.sizes(side); ++i) {
          const bool has_area = length(sides.facet(side, i, apex).area) > negligible;
          kept(sides.starts(side) + i) = has_area;
          firsts(side) += has_area ? 1 : 0;
        }
      });
  const Index count = counts_to_offsets(space, firsts, "faces");
  const auto cells = allocate<Index>(space, "anisoflux::mesh::face_cells", count, 2);
  const auto measures = allocate<double>(space, "anisoflux::mesh::face_measures", count);
  const auto normals = allocate<double>(space, "anisoflux::mesh::face_normals", count, dimension);
  const auto centres = allocate<double>(space, "anisoflux::mesh::face_centroids", count, dimension);
  const auto shifts =
      is_periodic ? allocate<double>(space, "anisoflux::mesh::face_shifts", count, dimension)
                  : Table<double>();
  const auto tags = allocate<int>(space, "anisoflux::mesh::face_tags", count);
  for_each(
      space, "anisoflux::mesh::make_faces", side_count, KOKKOS_LAMBDA(Index side) {
        const Index partner = partners(side);
        Index face = firsts(side);
        const auto store = [&](const Facet& facet) {
          cells(face, 0) = sides.cells(side);
          cells(face, 1) = partner == no_cell ? no_cell : sides.cells(partner);
          measures(face) = length(facet.area);
          store_row(normals, face, facet.area / (sides.signs(side) * measures(face)));
          store_row(centres, face, sides.point(side, 0) + facet.centre);
          tags(face) = partner == no_cell ? side_tags(side) : 0;
          if (is_periodic) {
            const Index other = partner == no_cell ? side : partner;
            store_row(shifts, face,
                      (sides.point(side, 0) - sides.point(other, 0)) +
                          (sides.apex(side) - sides.apex(other)));
          }
          ++face;
        };
        const Index owned = firsts(side + 1) - face;
        if (owned == 1) {
          store(sides.whole(side));
        } else if (owned > 1) {
          const Vec3 apex = sides.apex(side);
          for (Index i = 0; i < sides.sizes(side); ++i) {
            if (kept(sides.starts(side) + i)) {
              store(sides.facet(side, i, apex));
            }
          }
        }
      });
  arrays.face_cells = cells;
  arrays.face_measures = measures;
  arrays.face_normals = normals;
  arrays.face_centroids = centres;
  arrays.face_shifts = shifts;
  arrays.face_tags = tags;
}

} // namespace anisoflux::detail
