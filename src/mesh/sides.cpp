#include "mesh/sides.hpp"

#include "support/memory.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

namespace anisoflux::detail {
namespace {

/// The sides of each cell as the Connectivity lists them, all turning the same way unless the cell
/// is a polyhedron.
struct ListedSides {
  int dimension;
  Array<const CellType> types;
  Array<const Index> offsets, items, face_offsets, face_items;

  KOKKOS_FUNCTION Index count(Index cell) const {
    switch (types(cell)) {
    case CellType::hexahedron:
      return 6;
    case CellType::prism:
      return 5;
    default:
      return offsets(cell + 1) - offsets(cell);
    }
  }

  /// Four digits a side, each a position among the cell's vertices; a triangle ends in a space.
  KOKKOS_FUNCTION const char* pattern(Index cell, Index side) const {
    const std::ptrdiff_t start = std::ptrdiff_t{4} * side;
    switch (types(cell)) {
    case CellType::tetrahedron:
      return &"013 123 203 021 "[start];
    case CellType::hexahedron:
      return &"047312650154376203214567"[start];
    case CellType::prism:
      return &"012 354 034114522530"[start];
    default:
      return &"0321014 124 234 304 "[start];
    }
  }

  KOKKOS_FUNCTION Index size(Index cell, Index side) const {
    if (dimension < 3) {
      return dimension;
    }
    if (types(cell) == CellType::polyhedron) {
      const Index face = items(offsets(cell) + side);
      return face_offsets(face + 1) - face_offsets(face);
    }
    return pattern(cell, side)[3] == ' ' ? 3 : 4;
  }

  KOKKOS_FUNCTION Index vertex(Index cell, Index side, Index i) const {
    const Index first = offsets(cell);
    if (dimension < 3) {
      return items(first + side + i < offsets(cell + 1) ? first + side + i : first);
    }
    if (types(cell) == CellType::polyhedron) {
      return face_items(face_offsets(items(first + side)) + i);
    }
    return items(first + (pattern(cell, side)[i] - '0'));
  }
};

KOKKOS_INLINE_FUNCTION void reverse_corners(Index* corners, Index begin, Index end) {
  for (--end; begin < end; ++begin, --end) {
    const Index kept = corners[begin];
    corners[begin] = corners[end];
    corners[end] = kept;
  }
}

/// Returns −1 if the direction had to change, else 1.
KOKKOS_INLINE_FUNCTION int to_standard_order(Index* corners, Index size) {
  Index lowest = 0;
  for (Index i = 1; i < size; ++i) {
    lowest = corners[i] < corners[lowest] ? i : lowest;
  }
  reverse_corners(corners, 0, lowest);
  reverse_corners(corners, lowest, size);
  reverse_corners(corners, 0, size);
  if (size == 2) {
    return lowest == 0 ? 1 : -1;
  }
  if (size > 2 && corners[size - 1] < corners[1]) {
    reverse_corners(corners, 1, size);
    return -1;
  }
  return 1;
}

/// Copies a side's vertices without repeats, and returns how many are left.
KOKKOS_INLINE_FUNCTION Index copy_corners(const ListedSides& listed, Index cell, Index side,
                                          Index* corners) {
  const Index listed_size = listed.size(cell, side);
  Index size = 0;
  for (Index i = 0; i < listed_size; ++i) {
    const Index vertex = listed.vertex(cell, side, i);
    if (size == 0 || vertex != corners[size - 1]) {
      corners[size++] = vertex;
    }
  }
  if (size > 1 && corners[size - 1] == corners[0]) {
    --size;
  }
  const bool folded = size == 4 && (corners[0] == corners[2] || corners[1] == corners[3]);
  return size < listed.dimension || folded ? 0 : size;
}

KOKKOS_INLINE_FUNCTION bool has_extent(const Sides& sides, Index side) {
  const Vec3 apex = sides.apex(side);
  const double negligible = sides.negligible_area(side);
  for (Index i = 0; i < sides.facet_count(side); ++i) {
    if (largest_component(sides.facet(side, i, apex).area) > negligible) {
      return true;
    }
  }
  return false;
}

} // namespace

Sides list_sides(const ExecutionSpace& space, const Connectivity& mesh, int dimension,
                 const std::vector<Vec3>& vertices, double offset) {
  const char* const label = "anisoflux::mesh::sides";
  const ListedSides listed{dimension,
                           to_device(space, label, mesh.cell_types),
                           to_device(space, label, mesh.cells.offsets),
                           to_device(space, label, mesh.cells.items),
                           to_device(space, label, mesh.polyhedron_faces.offsets),
                           to_device(space, label, mesh.polyhedron_faces.items)};
  const Index cell_count = mesh.cells.size();
  const auto of_cell = allocate<Index>(space, label, cell_count + 1);
  const auto first_corners = allocate<Index>(space, label, cell_count + 1);
  for_each(
      space, "anisoflux::mesh::count_sides", cell_count, KOKKOS_LAMBDA(Index cell) {
        std::int64_t corners = 0;
        for (Index side = 0; side < listed.count(cell); ++side) {
          corners += listed.size(cell, side);
        }
        of_cell(cell) = listed.count(cell);
        first_corners(cell) = static_cast<Index>(min(corners, std::int64_t{max_index}));
      });
  const Index count = counts_to_offsets(space, of_cell, "faces of cells");
  const Index corner_count = counts_to_offsets(space, first_corners, "corners of faces");
  if (runs_on_host) {
    require_memory(80.0 * count + 4.0 * corner_count, message("a mesh of ", cell_count, " cells"));
  }

  const Sides sides{dimension,
                    offset,
                    to_device(space, label, vertices),
                    of_cell,
                    allocate<Index>(space, label, count),
                    allocate<Index>(space, label, count),
                    allocate<Index>(space, label, count),
                    allocate<signed char>(space, label, count),
                    allocate<Index>(space, label, corner_count)};
  for_each(
      space, "anisoflux::mesh::list_sides", cell_count, KOKKOS_LAMBDA(Index cell) {
        Index start = first_corners(cell);
        for (Index i = 0; i < listed.count(cell); ++i) {
          const Index side = sides.of_cell(cell) + i;
          Index* const corners = sides.corners.data() + start;
          sides.cells(side) = cell;
          sides.starts(side) = start;
          sides.sizes(side) = copy_corners(listed, cell, i, corners);
          const int sign =
              sides.dimension == 1 ? 2 * i - 1 : to_standard_order(corners, sides.sizes(side));
          sides.signs(side) = static_cast<signed char>(sign);
          if (!has_extent(sides, side)) {
            sides.sizes(side) = 0;
          }
          start += listed.size(cell, i);
        }
      });
  return sides;
}

} // namespace anisoflux::detail
