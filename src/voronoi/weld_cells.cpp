#include "voronoi/tessellation.hpp"

#include <numeric>
#include <utility>

namespace anisoflux::detail {
namespace {

/// Union-find over the vertices of all cells.
class VertexCopies {
public:
  explicit VertexCopies(const std::vector<VoronoiCell>& cells) {
    for (const VoronoiCell& cell : cells) {
      firsts_.push_back(firsts_.back() + static_cast<Index>(cell.vertices.size()));
    }
    parents_.resize(firsts_.back());
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  Index copy_of(Index site, Index vertex) const { return firsts_[site] + vertex; }

  /// It touches only copies that have been joined to these two.
  void join(Index copy, Index other_copy) {
    const Index a = root(copy);
    const Index b = root(other_copy);
    parents_[max(a, b)] = min(a, b);
  }

  /// Ends the joining, and numbers the vertices in the order of their first copies. Returns for
  /// each site the number of vertices that come before it, and then their total.
  std::vector<Index> assign_numbers() {
    std::vector<Index> before(firsts_.size());
    Index count = 0;
    for (std::size_t site = 0; site + 1 < firsts_.size(); ++site) {
      for (Index copy = firsts_[site]; copy < firsts_[site + 1]; ++copy) {
        // A first copy is its own parent, and finds the next number there.
        const Index parent = std::exchange(parents_[copy], count);
        parents_[copy] = parents_[parent];
        count += parent == copy ? 1 : 0;
      }
      before[site + 1] = count;
    }
    return before;
  }

  Index number(Index site, Index vertex) const { return parents_[firsts_[site] + vertex]; }

private:
  Index root(Index copy) {
    while (parents_[copy] != copy) {
      copy = parents_[copy] = parents_[parents_[copy]];
    }
    return copy;
  }

  std::vector<Index> firsts_{0};
  std::vector<Index> parents_;
};

/// Longer than the sides of a plane cell that the tessellation drops.
double weld_tolerance(const Vec3& site, const VoronoiCell& cell) {
  return 1e-10 * cell.reach + 16 * epsilon * largest_component(site);
}

void join_along_outline(const Sites& sites, Index site, const VoronoiCell& cell,
                        VertexCopies& copies) {
  const auto count = static_cast<Index>(cell.vertices.size());
  for (Index i = 0; i < count; ++i) {
    const Index next = (i + 1) % count;
    if (length(cell.vertices[next] - cell.vertices[i]) <=
        weld_tolerance(sites.points[site], cell)) {
      copies.join(copies.copy_of(site, i), copies.copy_of(site, next));
    }
  }
}

/// Calls `join(vertex, other vertex)` for the corners of a face and their copies in the cell
/// beyond.
template <class Join>
void match_across_face(const Sites& sites, const std::vector<VoronoiCell>& cells, Index site,
                       const VoronoiCell::Face& face, const Join& join) {
  const VoronoiCell& cell = cells[site];
  const Index other = face.neighbour < 0 ? site : face.neighbour;
  const std::vector<Vec3>& theirs = cells[other].vertices;
  const auto count = static_cast<Index>(theirs.size());
  const double tolerance = weld_tolerance(sites.points[site], cell);
  // Where planes meet at a slant, two cells disagree by more: the nearest vertex is joined too.
  const double radius = max(tolerance, 1e-7 * cell.reach);
  const Vec3 step = sites.points[site] - sites.points[other];
  for (Index i = face.begin; i < face.end; ++i) {
    const Vec3 corner = cell.vertices[cell.corners[i]] + step;
    double least = radius * radius;
    Index nearest = -1;
    // One coordinate nearly always leaves a single candidate, and a loop without branches finds it.
    Index candidates = 0;
    Index only = 0;
    for (Index j = 0; j < count; ++j) {
      const auto is_near = static_cast<Index>(std::abs(theirs[j].x - corner.x) <= radius);
      candidates += is_near;
      only ^= j & -is_near;
    }
    for (Index j = candidates == 1 ? only : 0; j < (candidates == 1 ? only + 1 : count); ++j) {
      const double square = dot(theirs[j] - corner, theirs[j] - corner);
      if (square <= tolerance * tolerance) {
        join(cell.corners[i], j);
      }
      if (square < least) {
        least = square;
        nearest = j;
      }
    }
    if (nearest >= 0 && least > tolerance * tolerance) {
      join(cell.corners[i], nearest);
    }
  }
}

/// Each block of cells joins its own copies. The few joins between blocks wait for one thread.
void join_copies(const Sites& sites, const std::vector<VoronoiCell>& cells, VertexCopies& copies) {
  std::vector<std::vector<std::array<Index, 2>>> waiting(sites.count() / sites_in_a_block + 1);
  for_each_block(sites.count(), sites_in_a_block, [&](Index begin, Index end) {
    for (Index site = begin; site < end; ++site) {
      for (const VoronoiCell::Face& face : cells[site].faces) {
        const Index other = face.neighbour < 0 ? site : face.neighbour;
        match_across_face(sites, cells, site, face, [&](Index own, Index theirs) {
          const std::array pair{copies.copy_of(site, own), copies.copy_of(other, theirs)};
          if (begin <= other && other < end) {
            copies.join(pair[0], pair[1]);
          } else {
            waiting[begin / sites_in_a_block].push_back(pair);
          }
        });
      }
      if (sites.dimension == 2) {
        join_along_outline(sites, site, cells[site], copies);
      }
    }
  });
  for (const auto& pairs : waiting) {
    for (const auto& [copy, other_copy] : pairs) {
      copies.join(copy, other_copy);
    }
  }
}

/// Appends a loop without its repeats. Returns whether three vertices were left.
bool append_loop(std::vector<Index>& loop, IndexLists& lists) {
  loop.erase(std::unique(loop.begin(), loop.end()), loop.end());
  if (loop.size() > 1 && loop.back() == loop.front()) {
    loop.pop_back();
  }
  if (loop.size() < 3) {
    return false;
  }
  lists.items.insert(lists.items.end(), loop.begin(), loop.end());
  lists.close_list();
  return true;
}

void list_polygons(const std::vector<VoronoiCell>& cells, const VertexCopies& copies,
                   Connectivity& mesh) {
  std::vector<Index> loop;
  for (Index site = 0; site < static_cast<Index>(cells.size()); ++site) {
    loop.clear();
    for (Index vertex = 0; vertex < static_cast<Index>(cells[site].vertices.size()); ++vertex) {
      loop.push_back(copies.number(site, vertex));
    }
    // A cell as thin as the coordinates' rounding must still be listed.
    if (!append_loop(loop, mesh.cells)) {
      mesh.cells.items.insert(mesh.cells.items.end(), {loop.front(), loop.back(), loop.back()});
      mesh.cells.close_list();
    }
  }
}

void list_vertices(const Sites& sites, const std::vector<VoronoiCell>& cells, VertexCopies& copies,
                   Connectivity& mesh) {
  const std::vector<Index> before = copies.assign_numbers();
  mesh.vertices.resize(before.back());
  for_each_block(sites.count(), sites_in_a_block, [&](Index begin, Index end) {
    for (Index site = begin; site < end; ++site) {
      for (Index vertex = 0, next = before[site]; next < before[site + 1]; ++vertex) {
        if (copies.number(site, vertex) == next) {
          mesh.vertices[next++] = to_array(sites.points[site] + cells[site].vertices[vertex]);
        }
      }
    }
  });
}

/// The faces of one block of sites.
struct BlockFaces {
  IndexLists loops;
  std::vector<std::array<Index, 2>> cells;
};

std::vector<BlockFaces> list_faces(const std::vector<VoronoiCell>& cells,
                                   const VertexCopies& copies) {
  std::vector<BlockFaces> blocks(cells.size() / sites_in_a_block + 1);
  for_each_block(static_cast<Index>(cells.size()), sites_in_a_block, [&](Index begin, Index end) {
    BlockFaces block;
    std::vector<Index> loop;
    for (Index site = begin; site < end; ++site) {
      for (const VoronoiCell::Face& face : cells[site].faces) {
        loop.clear();
        for (Index i = face.begin; i < face.end; ++i) {
          loop.push_back(copies.number(site, cells[site].corners[i]));
        }
        if (append_loop(loop, block.loops)) {
          block.cells.push_back({site, face.neighbour});
        }
      }
    }
    blocks[begin / sites_in_a_block] = std::move(block);
  });
  return blocks;
}

void list_polyhedra(const std::vector<VoronoiCell>& cells, const VertexCopies& copies,
                    Connectivity& mesh) {
  const std::vector<BlockFaces> blocks = list_faces(cells, copies);
  IndexLists& faces = mesh.polyhedron_faces;
  std::size_t face_count = 0;
  std::size_t corner_count = 0;
  for (const BlockFaces& block : blocks) {
    face_count += block.cells.size();
    corner_count += block.loops.items.size();
  }
  faces.offsets.reserve(face_count + 1);
  faces.items.reserve(corner_count);
  std::vector<Index>& offsets = mesh.cells.offsets;
  offsets.assign(cells.size() + 1, 0);
  for (const BlockFaces& block : blocks) {
    const Index first = faces.offsets.back();
    faces.items.insert(faces.items.end(), block.loops.items.begin(), block.loops.items.end());
    for (Index face = 0; face < block.loops.size(); ++face) {
      faces.offsets.push_back(first + block.loops.offsets[face + 1]);
      const auto [site, neighbour] = block.cells[face];
      ++offsets[site];
      offsets[max(neighbour, 0)] += neighbour < 0 ? 0 : 1;
    }
  }
  // Each entry is the end of its list until the list is filled, from the back.
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  mesh.cells.items.resize(offsets.back());
  Index face = faces.size();
  for (auto block = blocks.rbegin(); block != blocks.rend(); ++block) {
    for (auto pair = block->cells.rbegin(); pair != block->cells.rend(); ++pair) {
      --face;
      for (const Index site : *pair) {
        if (site >= 0) {
          mesh.cells.items[--offsets[site]] = face;
        }
      }
    }
  }
}

} // namespace

Connectivity weld_cells(const Sites& sites, const Tessellation& tessellation) {
  const std::vector<VoronoiCell>& cells = tessellation.cells;
  VertexCopies copies(cells);
  join_copies(sites, cells, copies);
  Connectivity mesh;
  mesh.cell_points.reserve(cells.size());
  for (const Vec3& point : sites.points) {
    mesh.cell_points.push_back(to_array(point));
  }
  list_vertices(sites, cells, copies, mesh);
  if (sites.dimension == 2) {
    mesh.cell_types.assign(cells.size(), CellType::polygon);
    list_polygons(cells, copies, mesh);
  } else {
    mesh.cell_types.assign(cells.size(), CellType::polyhedron);
    list_polyhedra(cells, copies, mesh);
  }
  return mesh;
}

} // namespace anisoflux::detail
