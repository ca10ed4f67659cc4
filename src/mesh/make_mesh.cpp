#include "mesh/check_arrays.hpp"
#include "mesh/check_connectivity.hpp"
#include "mesh/frame.hpp"
#include "mesh/make_faces.hpp"
#include "mesh/measure_cells.hpp"
#include "mesh/surface.hpp"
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

Array<int> tags_by_side(const ExecutionSpace& space, Index side_count,
                        const Array<const Index>& outer, const std::vector<int>& outer_tags) {
  const char* const label = "anisoflux::mesh::side_tags";
  const auto given = to_device(space, label, outer_tags);
  auto tags = allocate<int>(space, label, side_count);
  for_each(
      space, label, outer.extent_int(0), KOKKOS_LAMBDA(Index i) { tags(outer(i)) = given(i); });
  return tags;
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

MeshArrays arrays_from_cells(const ExecutionSpace& space, const Connectivity& mesh, int dimension,
                             const Frame& frame, std::vector<std::string>& warnings) {
  const std::vector<Vec3> vertices = to_local(frame, dimension, mesh.vertices);
  const Sides sides = list_sides(space, mesh, dimension, vertices, rounding_offset(frame));
  MeshArrays arrays;
  measure_cells(space, mesh, sides, arrays, warnings);
  const Array<const Index> partners = match_sides(space, mesh, sides);

  const Array<const Index> outer = select_outer_sides(space, partners);
  const Surface surface = fetch_surface(space, sides, outer, arrays.cell_measures);
  find_inner_walls(mesh, frame, vertices, surface, warnings);
  const auto tags = name_boundaries(mesh, frame, surface, arrays.boundaries, warnings);
  make_faces(space, sides, partners, tags_by_side(space, sides.count(), outer, tags), arrays);

  if (!mesh.cell_points.empty()) {
    arrays.cell_points =
        given_cell_points(space, to_local(frame, dimension, mesh.cell_points), dimension);
  }
  arrays.cell_tags = to_device(space, "anisoflux::mesh::cell_tags", mesh.cell_tags);
  arrays.regions = mesh.regions;
  check_group_names(arrays.regions, "regions");
  check_group_names(arrays.boundaries, "boundaries");
  return arrays;
}

} // namespace
} // namespace detail

Mesh make_mesh(Connectivity connectivity, const ExecutionSpace& space) {
  const int dimension = detail::check_connectivity(connectivity);
  std::vector<std::string> warnings;
  const detail::Frame frame = detail::fit_frame(connectivity, dimension, warnings);
  auto data = std::make_shared<detail::MeshData>(detail::complete_mesh(
      space, detail::arrays_from_cells(space, connectivity, dimension, frame, warnings)));
  data->warnings = std::move(warnings);
  data->frame = frame;
  data->connectivity = std::make_shared<const Connectivity>(std::move(connectivity));
  return mesh_of(std::move(data));
}

} // namespace anisoflux
