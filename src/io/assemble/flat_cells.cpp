#include "io/assemble/assemble_mesh.hpp"

#include "mesh/check_connectivity.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <numeric>
#include <set>

namespace anisoflux::detail {
namespace {

template <class Value>
void drop_rows(const std::vector<bool>& dropped, std::size_t columns, std::vector<Value>& values) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!dropped[i / columns]) {
      values[kept++] = values[i];
    }
  }
  values.resize(kept);
}

void drop_lists(const std::vector<bool>& dropped, IndexLists& lists) {
  IndexLists kept;
  for (Index i = 0; i < lists.size(); ++i) {
    if (!dropped[i]) {
      kept.items.insert(kept.items.end(), lists.items.begin() + lists.offsets[i],
                        lists.items.begin() + lists.offsets[i + 1]);
      kept.close_list();
    }
  }
  lists = std::move(kept);
}

void unite_coincident(const Connectivity& mesh, const std::vector<Index>& vertices,
                      VertexSets& sets) {
  const auto point = [&](Index vertex) { return to_vec3(mesh.vertices[vertex]); };
  double reach = 0;
  for (const Index vertex : vertices) {
    reach = max(reach, length(point(vertex) - point(vertices[0])));
  }
  for (const Index a : vertices) {
    for (const Index b : vertices) {
      if (length(point(a) - point(b)) <=
          1e-12 * reach + 16 * epsilon * largest_component(point(a))) {
        sets.unite(a, b);
      }
    }
  }
}

} // namespace

VertexSets::VertexSets(std::size_t count) : parents_(count) {
  std::iota(parents_.begin(), parents_.end(), 0);
}

Index VertexSets::lowest(Index vertex) {
  while (parents_[vertex] != vertex) {
    vertex = parents_[vertex] = parents_[parents_[vertex]];
  }
  return vertex;
}

void VertexSets::unite(Index a, Index b) {
  a = lowest(a);
  b = lowest(b);
  parents_[max(a, b)] = min(a, b);
  any_united_ = any_united_ || a != b;
}

std::vector<Index> VertexSets::lowest_of_each() {
  for (Index& parent : parents_) {
    parent = parents_[parent]; // which is lower, and so final already
  }
  return parents_;
}

void renumber_vertices(const std::vector<Index>& targets, int dimension, Connectivity& mesh) {
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (Index i = mesh.cells.offsets[cell];
         mesh.cell_types[cell] != CellType::polyhedron && i < mesh.cells.offsets[cell + 1]; ++i) {
      mesh.cells.items[i] = targets[mesh.cells.items[i]];
    }
  }
  for (IndexLists* faces : {&mesh.polyhedron_faces, &mesh.tagged_faces}) {
    for (Index& vertex : faces->items) {
      vertex = targets[vertex];
    }
  }
  IndexLists& tagged = mesh.tagged_faces;
  std::vector<bool> collapsed(tagged.size());
  for (Index face = 0; face < tagged.size(); ++face) {
    const std::set<Index> corners(tagged.items.begin() + tagged.offsets[face],
                                  tagged.items.begin() + tagged.offsets[face + 1]);
    collapsed[face] = static_cast<int>(corners.size()) < dimension;
  }
  drop_lists(collapsed, tagged);
  drop_rows(collapsed, 1, mesh.face_tags);
}

std::vector<bool> drop_flat_cells(const std::vector<Index>& flat, MeshSource& source) {
  Connectivity& mesh = source.connectivity;
  const int dimension = check_connectivity(mesh);
  VertexSets sets(mesh.vertices.size());
  std::vector<bool> dropped(mesh.cells.size());
  std::vector<bool> theirs(mesh.vertices.size());
  for (const Index cell : flat) {
    const auto vertices = distinct_cell_vertices(mesh, cell);
    // A simplex that lists a vertex twice is more likely a slip, and would leave a hole.
    const Index entries = mesh.cells.offsets[cell + 1] - mesh.cells.offsets[cell];
    const bool is_slip = entries == dimension + 1 && static_cast<int>(vertices.size()) < entries;
    if (is_slip || flat.size() == dropped.size()) {
      throw InputError(describe_cell(mesh, cell) + " has zero measure");
    }
    unite_coincident(mesh, vertices, sets);
    dropped[cell] = true;
    for (const Index vertex : vertices) {
      theirs[vertex] = true;
    }
  }
  source.warnings.push_back(message(flat.size(), " cells have no thickness, the first ",
                                    describe_cell(mesh, flat[0]),
                                    ": they are left out, which renumbers the others, and the "
                                    "cells on either side are joined"));
  drop_lists(dropped, mesh.cells);
  drop_rows(dropped, 1, mesh.cell_types);
  drop_rows(dropped, 1, mesh.cell_tags);
  for (auto& [name, table] : source.fields) {
    drop_rows(dropped, table.columns, table.values);
  }
  renumber_vertices(sets.lowest_of_each(), dimension, mesh);
  return theirs;
}

} // namespace anisoflux::detail
