#include "io/assemble/assemble_mesh.hpp"

#include "mesh/measure_cells.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace anisoflux::detail {
namespace {

void scale_source(const std::vector<double>& scale, MeshSource& source) {
  const auto is_length = [](double factor) { return factor > 0 && std::isfinite(factor); };
  if (scale.size() > 3 || !std::all_of(scale.begin(), scale.end(), is_length)) {
    throw InputError("scale takes one positive number, or one for each of up to three axes");
  }
  for (std::size_t axis = 0; axis < (scale.size() == 1 ? 3 : scale.size()); ++axis) {
    const double factor = scale[scale.size() == 1 ? 0 : axis];
    for (auto& vertex : source.connectivity.vertices) {
      vertex[axis] *= factor;
    }
    for (PeriodicLink& link : source.periodic) {
      link.translation[axis] *= factor;
    }
    for (std::size_t i = 0; axis < source.box.size() && i < source.box[axis].size(); ++i) {
      source.box[axis][i] *= factor;
    }
  }
}

std::vector<bool> wrap_by_axis(const std::vector<bool>& wrap, std::size_t axes) {
  if (wrap.size() > 1 && wrap.size() != axes) {
    throw InputError(message("the mesh has ", axes, " axes, but ", wrap.size(),
                             " are said to be periodic or not"));
  }
  return wrap.size() == 1 ? std::vector<bool>(axes, wrap[0]) : wrap;
}

Mesh make_box_with_regions(const ExecutionSpace& space, MeshSource& source,
                           const std::vector<bool>& wrap) {
  Box box;
  box.periodic = wrap_by_axis(wrap, source.box.size());
  box.coordinates = source.box;
  Mesh plain = make_box(box, space);
  if (source.connectivity.regions.empty()) {
    return plain;
  }
  auto data = std::make_shared<MeshData>(data_of(plain));
  data->arrays.cell_tags = to_device(space, "anisoflux::mesh::cell_tags",
                                     std::exchange(source.connectivity.cell_tags, {}));
  data->arrays.regions = std::move(source.connectivity.regions);
  return mesh_of(std::move(data));
}

MeshDraft draft_without_flat_cells(const ExecutionSpace& space, MeshSource& source) {
  std::vector<bool> bridged;
  try {
    return draft_mesh(space, source.connectivity);
  } catch (const FlatCells& error) {
    if (!source.grid.empty()) {
      throw;
    }
    bridged = drop_flat_cells(error.cells(), source);
  }
  MeshDraft draft = draft_mesh(space, source.connectivity);
  join_boundaries(space, bridged, source.connectivity, draft);
  return draft;
}

/// A corner-point grid has the sides of its bounding box as well as its own.
void add_bounding_box(Connectivity& mesh, MeshDraft& draft, std::vector<int>& tags) {
  constexpr int base = 7; // either kind of tag is from 1 to 6, or 0
  mesh.boundaries.clear();
  mesh.tagged_faces = {};
  mesh.face_tags.clear();
  std::vector<Group> box_sides;
  const auto box_tags =
      name_boundaries(mesh, draft.frame, draft.surface, box_sides, draft.warnings);
  for (std::size_t side = 0; side < tags.size(); ++side) {
    tags[side] = tags[side] * base + box_tags[side];
  }
  auto& groups = draft.arrays.boundaries;
  const std::size_t own = groups.size();
  groups.insert(groups.end(), box_sides.begin(), box_sides.end());
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const int tag = std::exchange(groups[i].tags, {})[0];
    for (int other = 0; other < base; ++other) {
      groups[i].tags.push_back(i < own ? tag * base + other : other * base + tag);
    }
  }
}

void seal_faces(const ExecutionSpace& space, const std::vector<std::array<Index, 2>>& pairs,
                const MeshDraft& draft) {
  const char* const label = "anisoflux::io::seal_faces";
  std::vector<Index> both_ways;
  for (const auto& [a, b] : pairs) {
    both_ways.insert(both_ways.end(), {a, b, b, a});
  }
  const auto cells = to_device(space, label, both_ways);
  const Sides sides = draft.sides;
  const auto partners = draft.partners;
  const auto tags = draft.side_tags;
  const auto before = allocate<Index>(space, label, partners.extent(0));
  for_each(
      space, label, partners.extent_int(0),
      KOKKOS_LAMBDA(Index side) { before(side) = partners(side); });
  for_each(
      space, label, cells.extent_int(0) / 2, KOKKOS_LAMBDA(Index pair) {
        const Index cell = cells(2 * pair);
        for (Index side = sides.of_cell(cell); side < sides.of_cell(cell + 1); ++side) {
          if (before(side) >= 0 && sides.cells(before(side)) == cells(2 * pair + 1)) {
            partners(side) = no_cell;
            tags(side) = wall_tag;
          }
        }
      });
}

} // namespace

Mesh assemble_mesh(const ExecutionSpace& space, MeshSource& source, const MeshOptions& options) {
  scale_source(options.scale, source);
  if (!source.box.empty()) {
    return make_box_with_regions(space, source, options.wrap);
  }
  Connectivity& mesh = source.connectivity;
  MeshDraft draft = draft_without_flat_cells(space, source);
  // The reader of a corner-point grid has found all its contacts, and its narrow gaps are meant.
  const bool is_corner_point = !source.grid.empty();
  if (!is_corner_point) {
    if (options.join) {
      join_boundaries(space, {}, mesh, draft);
    }
    find_inner_walls(mesh, draft.frame, draft.vertices, draft.surface, draft.warnings);
  }
  auto tags =
      name_boundaries(mesh, draft.frame, draft.surface, draft.arrays.boundaries, draft.warnings);
  if (is_corner_point) {
    add_bounding_box(mesh, draft, tags);
  }
  tag_sides(space, tags, draft);
  if (!source.sealed.empty()) {
    seal_faces(space, source.sealed, draft);
  }
  if (source.periodic.empty()) {
    const bool is_in_space = options.wrap.size() == 3 || draft.frame.tilted;
    source.periodic = link_bounding_box(
        mesh, wrap_by_axis(options.wrap, is_in_space ? 3 : draft.surface.dimension));
  }
  if (options.periodic && !source.periodic.empty()) {
    join_periodic_sides(space, source.periodic, options.boundaries, tags, draft);
  }
  return finish_mesh(space, std::move(mesh), std::move(draft));
}

Field find_face_multipliers(const ExecutionSpace& space, const Mesh& mesh, MeshSource& source) {
  auto& pairs = source.multipliers;
  if (pairs.empty()) {
    return {};
  }
  std::sort(pairs.begin(), pairs.end());
  const std::size_t count = mesh.face_count();
  const auto cells = to_host(space, mesh.arrays().face_cells);
  const auto shifts = to_host(space, mesh.arrays().face_shifts);
  std::vector<double> factors(count, 1);
  for (std::size_t face = 0; face < count; ++face) {
    bool is_periodic = false;
    for (std::size_t entry = face; entry < shifts.size(); entry += count) {
      is_periodic = is_periodic || shifts[entry] != 0;
    }
    const std::array<Index, 2> pair{std::min(cells[face], cells[count + face]),
                                    std::max(cells[face], cells[count + face])};
    const auto found = std::lower_bound(pairs.begin(), pairs.end(), std::pair{pair, 0.0});
    if (found != pairs.end() && found->first == pair && !is_periodic) {
      factors[face] = found->second;
    }
  }
  return to_device(space, "anisoflux::io::face_multipliers", factors);
}

} // namespace anisoflux::detail
