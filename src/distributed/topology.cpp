#include "distributed/topology.hpp"

#include "mesh/control_volumes.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <metis.h>

#include <algorithm>

namespace anisoflux::detail {

Topology::Topology(const ExecutionSpace& space, const Mesh& mesh)
    : cells{to_host(space, mesh.arrays().cell_face_offsets),
            to_host(space, mesh.arrays().cell_faces)},
      face_cells_(to_host(space, mesh.arrays().face_cells)) {}

std::vector<std::uint8_t> find_layers(const ExecutionSpace& space, const Mesh& mesh,
                                      const Topology& topology, const std::vector<int>& owners,
                                      int rank) {
  const auto leaders =
      to_host(space, connected_pieces(space, mesh, faces_between_coincident_points(space, mesh)));
  std::vector<std::uint8_t> layers(leaders.size(), ghost_layers + 1);
  for (std::size_t cell = 0; cell < leaders.size(); ++cell) {
    if (owners[cell] == rank) {
      layers[leaders[cell]] = 0;
    }
  }
  for (std::uint8_t layer = 1; layer <= ghost_layers; ++layer) {
    for (Index face = 0; face < topology.face_count(); ++face) {
      if (topology.cell_of(face, 1) != no_cell) {
        std::uint8_t& first = layers[leaders[topology.cell_of(face, 0)]];
        std::uint8_t& second = layers[leaders[topology.cell_of(face, 1)]];
        if (min(first, second) < layer) {
          first = min(first, layer);
          second = min(second, layer);
        }
      }
    }
  }
  for (std::size_t cell = 0; cell < leaders.size(); ++cell) {
    layers[cell] = layers[leaders[cell]];
  }
  return layers;
}

Connectivity select_cells(const Connectivity& whole, const std::vector<Index>& cells) {
  Connectivity part;
  std::vector<Index> new_vertices(whole.vertices.size(), -1);
  const auto copy_vertices = [&](const IndexLists& from, Index list, IndexLists& to) {
    for (Index entry = from.offsets[list]; entry < from.offsets[list + 1]; ++entry) {
      Index& vertex = new_vertices[from.items[entry]];
      if (vertex < 0) {
        vertex = static_cast<Index>(part.vertices.size());
        part.vertices.push_back(whole.vertices[from.items[entry]]);
      }
      to.items.push_back(vertex);
    }
    to.close_list();
  };
  for (const Index cell : cells) {
    part.cell_types.push_back(whole.cell_types[cell]);
    if (!whole.cell_points.empty()) {
      part.cell_points.push_back(whole.cell_points[cell]);
    }
    if (whole.cell_types[cell] != CellType::polyhedron) {
      copy_vertices(whole.cells, cell, part.cells);
      continue;
    }
    for (Index entry = whole.cells.offsets[cell]; entry < whole.cells.offsets[cell + 1]; ++entry) {
      part.cells.items.push_back(part.polyhedron_faces.size());
      copy_vertices(whole.polyhedron_faces, whole.cells.items[entry], part.polyhedron_faces);
    }
    part.cells.close_list();
  }
  return part;
}

std::vector<int> partition_cells(const Topology& topology, int ranks) {
  const Index cells = topology.cells.size();
  std::vector<idx_t> offsets{0};
  std::vector<idx_t> neighbours;
  for (Index cell = 0; cell < cells && ranks > 1; ++cell) {
    for (int a = 0; a < topology.faces_of(cell); ++a) {
      // A warped face is several faces between the same cells, which METIS does not allow.
      const Index other = topology.neighbour(cell, topology.face(cell, a));
      if (other != no_cell && other != cell &&
          std::count(neighbours.begin() + offsets.back(), neighbours.end(), other) == 0) {
        neighbours.push_back(other);
      }
    }
    offsets.push_back(static_cast<idx_t>(neighbours.size()));
  }

  std::vector<idx_t> parts(cells);
  // METIS prints complaints when a part comes out empty, and a tiny mesh needs no care.
  constexpr int least_cells_a_rank = 16;
  if (neighbours.empty() || cells / ranks < least_cells_a_rank) {
    for (Index cell = 0; cell < cells; ++cell) {
      parts[cell] = static_cast<idx_t>(std::int64_t{cell} * ranks / cells);
    }
    return {parts.begin(), parts.end()};
  }
  idx_t vertices = cells;
  idx_t constraints = 1;
  idx_t part_count = ranks;
  idx_t cut = 0;
  const int status = METIS_PartGraphKway(&vertices, &constraints, offsets.data(), neighbours.data(),
                                         nullptr, nullptr, nullptr, &part_count, nullptr, nullptr,
                                         nullptr, &cut, parts.data());
  if (status != METIS_OK) {
    throw Error(message("METIS failed to partition ", cells, " cells, with status ", status));
  }
  return {parts.begin(), parts.end()};
}

} // namespace anisoflux::detail
