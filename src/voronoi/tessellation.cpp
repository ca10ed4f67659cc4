#include "voronoi/tessellation.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <exception>

namespace anisoflux::detail {

Vec3 Sites::normal(Index site, Index neighbour) const {
  if (neighbour < 0) {
    return axis_vector((-neighbour - 1) / 2) * (neighbour % 2 == 0 ? 1 : -1);
  }
  const Vec3 step = points[neighbour] - points[site];
  return step / length(step);
}

std::pair<double, Vec3> VoronoiCell::measure_face(const Face& face, const Vec3& normal) const {
  const Vec3& first = vertices[corners[face.begin]];
  if (face.end - face.begin == 2) {
    const Vec3 edge = vertices[corners[face.begin + 1]] - first;
    return {length(edge), first + edge * 0.5};
  }
  double area = 0;
  Vec3 moment;
  for (Index i = face.begin + 1; i + 1 < face.end; ++i) {
    const Vec3 a = vertices[corners[i]] - first;
    const Vec3 b = vertices[corners[i + 1]] - first;
    const double part = std::abs(dot(cross(a, b), normal)) / 2;
    area += part;
    moment += (a + b) * part;
  }
  return {area, area > 0 ? first + moment / (3 * area) : first};
}

void for_each_block(Index count, Index block_size, const std::function<void(Index, Index)>& body) {
  const Index blocks = (count - 1) / block_size + 1;
  std::vector<std::exception_ptr> failures(blocks);
  const Kokkos::DefaultHostExecutionSpace host;
  using Blocks = Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace, Kokkos::IndexType<Index>,
                                     Kokkos::Schedule<Kokkos::Dynamic>>;
  Kokkos::parallel_for("anisoflux::voronoi::blocks", Blocks(host, 0, blocks).set_chunk_size(1),
                       [&](Index block) {
                         try {
                           const Index begin = block * block_size;
                           body(begin, begin + min(block_size, count - begin));
                         } catch (...) {
                           failures[block] = std::current_exception();
                         }
                       });
  fence(host, "anisoflux::voronoi::blocks");
  for (const auto& failure : failures) {
    if (failure) {
      std::rethrow_exception(failure);
    }
  }
}

Tessellation tessellate(const Sites& sites, const BoxTree& tree) {
  std::vector<VoronoiCell> cells(sites.count());
  compute_cells(sites, tree, [&](Index site, const VoronoiCell& cell) { cells[site] = cell; });

  // The smaller cell knows a face more precisely. Sites on a lattice leave slivers that are only
  // rounding; a face is one if it cannot matter to the gradient of either cell.
  const auto depth_ratio = [&](Index site) { return cells[site].measure / cells[site].reach; };
  const auto keeps = [&](Index site, const VoronoiCell::Face& face) {
    const Index other = face.neighbour < 0 ? site : face.neighbour;
    return std::pair{cells[site].reach, site} <= std::pair{cells[other].reach, other} &&
           face.area > 1e-11 * min(depth_ratio(site), depth_ratio(other));
  };
  for_each_block(sites.count(), sites_in_a_block, [&](Index begin, Index end) {
    for (Index site = begin; site < end; ++site) {
      auto& faces = cells[site].faces;
      faces.erase(std::remove_if(faces.begin(), faces.end(),
                                 [&](const auto& face) { return !keeps(site, face); }),
                  faces.end());
    }
  });
  std::vector<Index> first_faces{0};
  std::size_t corners = 0;
  for (const VoronoiCell& cell : cells) {
    first_faces.push_back(first_faces.back() + static_cast<Index>(cell.faces.size()));
    corners += cell.corners.size();
    if (corners > static_cast<std::size_t>(max_index)) {
      throw InputError(message("a Voronoi mesh of ", sites.count(),
                               " cells has more corners than one process can index"));
    }
  }
  return {std::move(cells), std::move(first_faces)};
}

} // namespace anisoflux::detail
