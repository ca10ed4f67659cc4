#include "mesh/check_arrays.hpp"
#include "mesh/check_connectivity.hpp"
#include "mesh/frame.hpp"
#include "mesh/make_faces.hpp"
#include "mesh/measure_cells.hpp"
#include "mesh/mesh_draft.hpp"
#include "support/transfer.hpp"

namespace anisoflux {
namespace detail {
namespace {

Array<Index> select_outer_sides(const ExecutionSpace& space, const Array<const Index>& partners) {
  const char* const label = "anisoflux::mesh::outer_sides";
  const auto flags = allocate<Index>(space, label, partners.extent(0) + 1);
  for_each(
      space, label, partners.extent_int(0),
      KOKKOS_LAMBDA(Index side) { flags(side) = partners(side) == no_cell ? 1 : 0; });
  return select(space, label, flags);
}

Surface fetch_surface(const ExecutionSpace& space, const Sides& sides,
                      const Array<const Index>& outer, const Array<const double>& cell_measures) {
  const char* const label = "anisoflux::mesh::surface";
  const Index count = outer.extent_int(0);
  const auto offsets = allocate<Index>(space, label, count + 1);
  const auto described = allocate<OuterSide>(space, label, count);
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index i) {
        const Index side = outer(i);
        const Index cell = sides.cells(side);
        const Vec3 area = sides.whole(side).area * sides.signs(side);
        const double measure = length(area);
        described(i) = measure > 0
                           ? OuterSide{cell, area / measure, measure, cell_measures(cell) / measure}
                           : OuterSide{cell, {}, 0, 0};
        offsets(i) = sides.sizes(side);
      });
  const auto corners = allocate<Index>(space, label, counts_to_offsets(space, offsets, "corners"));
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index i) {
        for (Index k = 0; k < sides.sizes(outer(i)); ++k) {
          corners(offsets(i) + k) = sides.corner(outer(i), k);
        }
      });
  return {sides.dimension, to_host(space, described),
          IndexLists{to_host(space, offsets), to_host(space, corners)}};
}

Table<double> given_cell_points(const ExecutionSpace& space, const std::vector<Vec3>& points,
                                int dimension) {
  const char* const label = "anisoflux::mesh::cell_points";
  const auto given = to_device(space, label, points);
  auto table = allocate<double>(space, label, points.size(), dimension);
  for_each(
      space, label, given.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { store_row(table, cell, given(cell)); });
  return table;
}

} // namespace

MeshDraft draft_mesh(const ExecutionSpace& space, const Connectivity& mesh) {
  const int dimension = check_connectivity(mesh);
  MeshDraft draft;
  draft.frame = fit_frame(mesh, dimension, draft.warnings);
  draft.vertices = to_local(draft.frame, dimension, mesh.vertices);
  draft.sides = list_sides(space, mesh, dimension, draft.vertices, rounding_offset(draft.frame));
  measure_cells(space, mesh, draft.sides, draft.arrays, draft.warnings);
  draft.partners = match_sides(space, mesh, draft.sides);
  draft.outer = select_outer_sides(space, draft.partners);
  draft.surface = fetch_surface(space, draft.sides, draft.outer, draft.arrays.cell_measures);
  return draft;
}

void tag_sides(const ExecutionSpace& space, const std::vector<int>& tags, MeshDraft& draft) {
  const char* const label = "anisoflux::mesh::side_tags";
  const auto given = to_device(space, label, tags);
  const auto outer = draft.outer;
  const auto side_tags = draft.side_tags = allocate<int>(space, label, draft.sides.count());
  for_each(
      space, label, outer.extent_int(0),
      KOKKOS_LAMBDA(Index i) { side_tags(outer(i)) = given(i); });
}

Mesh finish_mesh(const ExecutionSpace& space, Connectivity mesh, MeshDraft draft) {
  MeshArrays& arrays = draft.arrays;
  const int dimension = draft.sides.dimension;
  make_faces(space, draft.sides, draft.partners, draft.side_tags, draft.is_periodic, arrays);
  if (!mesh.cell_points.empty()) {
    arrays.cell_points =
        given_cell_points(space, to_local(draft.frame, dimension, mesh.cell_points), dimension);
  }
  arrays.cell_tags = to_device(space, "anisoflux::mesh::cell_tags", mesh.cell_tags);
  arrays.regions = mesh.regions;
  check_group_names(arrays.regions, "regions");
  check_group_names(arrays.boundaries, "boundaries");
  // Freed first, to keep the peak of memory low.
  draft.sides = {};
  draft.partners = {};
  draft.side_tags = {};
  auto data = std::make_shared<MeshData>(complete_mesh(space, std::move(arrays)));
  data->warnings = std::move(draft.warnings);
  data->frame = draft.frame;
  data->connectivity = std::make_shared<const Connectivity>(std::move(mesh));
  return mesh_of(std::move(data));
}

} // namespace detail

Mesh make_mesh(Connectivity connectivity, const ExecutionSpace& space) {
  detail::MeshDraft draft = detail::draft_mesh(space, connectivity);
  find_inner_walls(connectivity, draft.frame, draft.vertices, draft.surface, draft.warnings);
  tag_sides(space,
            name_boundaries(connectivity, draft.frame, draft.surface, draft.arrays.boundaries,
                            draft.warnings),
            draft);
  return finish_mesh(space, std::move(connectivity), std::move(draft));
}

} // namespace anisoflux
