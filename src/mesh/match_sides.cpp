#include "mesh/check_connectivity.hpp"
#include "mesh/lists.hpp"
#include "mesh/sides.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

/// Negative, zero or positive as the corners of `a` come before, equal or follow those of `b`.
KOKKOS_INLINE_FUNCTION Index compare_corners(const Sides& sides, Index a, Index b) {
  Index difference = sides.sizes(a) - sides.sizes(b);
  for (Index i = 1; difference == 0 && i < sides.sizes(a); ++i) {
    difference = sides.corner(a, i) - sides.corner(b, i);
  }
  return difference;
}

/// Orders the sides that start at one vertex, so that those of one face follow each other.
struct SideOrder {
  Sides sides;
  Array<const std::uint32_t> hashes;

  KOKKOS_FUNCTION bool same_face(Index a, Index b) const {
    return hashes(a) == hashes(b) && compare_corners(sides, a, b) == 0;
  }

  KOKKOS_FUNCTION bool operator()(Index a, Index b) const {
    return hashes(a) != hashes(b) ? hashes(a) < hashes(b) : compare_corners(sides, a, b) < 0;
  }
};

/// `culprits` are two or three sides of one face.
[[noreturn]] void refuse_face(const ExecutionSpace& space, const Connectivity& mesh,
                              const Sides& sides, const std::vector<Index>& culprits) {
  std::vector<Index> cells;
  for (const Index side : culprits) {
    const Index cell = to_host(space, sides.cells, side);
    for (const Index other : cells) {
      if (other != cell &&
          distinct_cell_vertices(mesh, other) == distinct_cell_vertices(mesh, cell)) {
        throw InputError(message(describe_cell(mesh, max(cell, other)), " duplicates cell ",
                                 min(cell, other), ": they have the same vertices"));
      }
    }
    cells.push_back(cell);
  }
  sort_list(cells.data(), static_cast<Index>(cells.size()), Ascending{});
  std::vector<Index> corners(to_host(space, sides.sizes, culprits[0]));
  copy_to_host(space, sides.corners.data() + to_host(space, sides.starts, culprits[0]),
               corners.data(), corners.size() * sizeof(Index));
  const std::string face = "face at " + describe_position(mesh, corners);
  if (cells.size() > 2) {
    throw InputError(message("the ", face, " is shared by three cells or more: ", cells[0], ", ",
                             cells[1], " and ", cells[2]));
  }
  throw InputError(message(describe_cell(mesh, cells[0]), " and ", describe_cell(mesh, cells[1]),
                           " lie on the same side of their ", face,
                           ": one of them is inverted, and the mesh is tangled there"));
}

} // namespace

Array<Index> match_sides(const ExecutionSpace& space, const Connectivity& mesh,
                         const Sides& sides) {
  const char* const label = "anisoflux::mesh::match_sides";
  const auto partners = allocate<Index>(space, label, sides.count());
  const auto lowest = allocate<Index>(space, label, sides.count());
  const auto hashes = allocate<std::uint32_t>(space, label, sides.count());
  for_each(
      space, "anisoflux::mesh::hash_sides", sides.count(), KOKKOS_LAMBDA(Index side) {
        std::uint32_t hash = 0;
        for (Index i = 0; i < sides.sizes(side); ++i) {
          hash += vertex_hash(sides.corner(side, i));
        }
        hashes(side) = hash;
        lowest(side) = sides.sizes(side) > 0 ? sides.corner(side, 0) : -1;
        partners(side) = sides.sizes(side) > 0 ? no_cell : no_face;
      });
  const Index vertex_count = sides.vertices.extent_int(0);
  const DeviceLists buckets = group_by_key(space, label, lowest, vertex_count);
  const SideOrder order{sides, hashes};
  // A fault is a position in the buckets; one with three cells ranks before one with two.
  const std::int64_t positions = buckets.items.extent_int(0);
  const std::int64_t fault = reduce<Kokkos::Min<std::int64_t>>(
      space, label, vertex_count, KOKKOS_LAMBDA(Index vertex, std::int64_t & first_fault) {
        const Index begin = buckets.offsets(vertex);
        const Index end = buckets.offsets(vertex + 1);
        sort_list(buckets.items.data() + begin, end - begin, order);
        for (Index i = begin; i + 1 < end; ++i) {
          const Index a = buckets.items(i);
          const Index b = buckets.items(i + 1);
          if (!order.same_face(a, b)) {
            continue;
          }
          if (i + 2 < end && order.same_face(a, buckets.items(i + 2))) {
            first_fault = min(first_fault, std::int64_t{i});
          } else if (order.sides.signs(a) == order.sides.signs(b)) {
            first_fault = min(first_fault, positions + i);
          }
          // A polygon with a hole runs along the same edge twice.
          const bool is_seam = order.sides.cells(a) == order.sides.cells(b);
          partners(a) = is_seam ? no_face : b;
          partners(b) = is_seam ? no_face : a;
        }
      });
  if (fault < 2 * positions) {
    std::vector<Index> culprits(fault < positions ? 3 : 2);
    copy_to_host(space, buckets.items.data() + fault % positions, culprits.data(),
                 culprits.size() * sizeof(Index));
    refuse_face(space, mesh, sides, culprits);
  }
  return partners;
}

} // namespace anisoflux::detail
