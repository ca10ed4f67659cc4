#include "schemes/mpfa/regions.hpp"

#include "mesh/mesh_data.hpp"

namespace anisoflux::detail {
namespace {

/// The cells of the region in which `cell` fills `slot`.
struct RegionWalk {
  static constexpr int most_slots = 8;

  Index cells[most_slots]{no_cell, no_cell, no_cell, no_cell, no_cell, no_cell, no_cell, no_cell};
  int lowest_slot;

  KOKKOS_FUNCTION RegionWalk(const Geometry& geometry, const AxisFaces& faces, Index cell, int slot)
      : lowest_slot(slot) {
    cells[slot] = cell;
    int queue[most_slots]{slot};
    for (int next = 0, end = 1; next < end; ++next) {
      for (int axis = 0; axis < geometry.dimension; ++axis) {
        const int from = queue[next];
        const int to = from ^ (1 << axis);
        if (cells[to] != no_cell) {
          continue;
        }
        cells[to] = faces(geometry, cells[from], axis, side_of_slot(from, axis)).neighbour;
        if (cells[to] != no_cell) {
          queue[end++] = to;
          lowest_slot = min(lowest_slot, to);
        }
      }
    }
  }
};

/// A region is numbered with the cell in its lowest slot.
KOKKOS_FUNCTION bool leads_region(const Geometry& geometry, const AxisFaces& faces, Index cell,
                                  int slot) {
  for (int axis = 0; axis < geometry.dimension; ++axis) {
    if (side_of_slot(slot, axis) == 0 && !faces(geometry, cell, axis, 0).on_boundary()) {
      return false;
    }
  }
  return slot == 0 || RegionWalk(geometry, faces, cell, slot).lowest_slot == slot;
}

} // namespace

InteractionRegions find_regions(const ExecutionSpace& space, const Geometry& geometry) {
  const char* const label = "anisoflux::schemes::interaction_regions";
  const AxisFaces faces(space, geometry);
  const int slots = 1 << geometry.dimension;
  const auto first = allocate<Index>(space, label, geometry.cell_count + 1);
  const auto led = allocate<int>(space, label, geometry.cell_count);
  for_each(
      space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        first(cell) = led(cell) = 0;
        for (int slot = 0; slot < slots; ++slot) {
          if (leads_region(geometry, faces, cell, slot)) {
            ++first(cell);
            led(cell) |= 1 << slot;
          }
        }
      });
  const auto cells =
      allocate<Index>(space, label, counts_to_offsets(space, first, "vertices"), slots);
  const auto of_cell = allocate<Index>(space, label, geometry.cell_count, slots);
  for_each(
      space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        Index region = first(cell);
        for (int slot = 0; slot < slots; ++slot) {
          if ((led(cell) >> slot & 1) == 0) {
            continue;
          }
          const RegionWalk walk(geometry, faces, cell, slot);
          for (int other = 0; other < slots; ++other) {
            cells(region, other) = walk.cells[other];
            if (walk.cells[other] != no_cell) {
              of_cell(walk.cells[other], other) = region;
            }
          }
          ++region;
        }
      });
  return {faces, cells, of_cell};
}

bool holds_whole_regions(const ExecutionSpace& space, const Mesh& mesh, const Ownership& owns) {
  if (owns.flags.extent(0) == 0) {
    return true;
  }
  const Geometry geometry(mesh);
  const InteractionRegions regions = find_regions(space, geometry);
  const auto tags = mesh.arrays().face_tags;
  return find_first(
             space, "anisoflux::schemes::find_cut_region", regions.count(),
             KOKKOS_LAMBDA(Index region) {
               bool is_needed = false;
               bool is_cut = false;
               for (int slot = 0; slot < regions.cells.extent_int(1); ++slot) {
                 const Index cell = regions.cells(region, slot);
                 for (int axis = 0; axis < geometry.dimension && cell != no_cell; ++axis) {
                   const HalfFace half =
                       regions.faces(geometry, cell, axis, side_of_slot(slot, axis));
                   is_needed = is_needed || owns(cell);
                   is_cut = is_cut || (half.on_boundary() && tags(half.face) == cut_tag);
                 }
               }
               return is_needed && is_cut;
             }) < 0;
}

} // namespace anisoflux::detail
