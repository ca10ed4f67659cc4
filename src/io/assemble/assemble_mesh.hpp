#pragma once

// From what a file holds to a Mesh: the repairs that files need, and the faces that they join or
// part.

#include "io/mesh_source.hpp"
#include "mesh/mesh_draft.hpp"

#include <anisoflux/io.hpp>

namespace anisoflux::detail {

/// Leaves the fields and the warnings in `source`, as they are after any repair.
Mesh assemble_mesh(const ExecutionSpace& space, MeshSource& source, const MeshOptions& options);

/// As in MeshFile, for the mesh that was assembled from the source.
Field find_face_multipliers(const ExecutionSpace& space, const Mesh& mesh, MeshSource& source);

/// Links the opposite sides of the bounding box, along the axes that `wrap` flags.
std::vector<PeriodicLink> link_bounding_box(const Connectivity& mesh,
                                            const std::vector<bool>& wrap);

/// Makes each vertex into `targets[vertex]`, and drops the tagged faces that this collapses.
void renumber_vertices(const std::vector<Index>& targets, int dimension, Connectivity& mesh);

/// Sets of vertices that become one, each known by its lowest.
class VertexSets {
public:
  explicit VertexSets(std::size_t count);
  void unite(Index a, Index b);
  bool any_united() const { return any_united_; }
  std::vector<Index> lowest_of_each();

private:
  Index lowest(Index vertex);

  std::vector<Index> parents_;
  bool any_united_ = false;
};

/// Drops the flat cells, and merges their coincident vertices so that the cells on either side
/// meet. Returns, for each vertex, whether it was one of theirs.
std::vector<bool> drop_flat_cells(const std::vector<Index>& flat, MeshSource& source);

/// Joins the parts of the boundary that lie against each other, and drafts the mesh anew if there
/// are any. If `among` is not empty, only sides of its vertices are joined.
void join_boundaries(const ExecutionSpace& space, const std::vector<bool>& among,
                     Connectivity& mesh, MeshDraft& draft);

/// Makes partners of the sides that `links` pair, unless one is on a boundary named in `kept`.
/// `tags` has one for each side of the surface.
void join_periodic_sides(const ExecutionSpace& space, const std::vector<PeriodicLink>& links,
                         const std::vector<std::string>& kept, const std::vector<int>& tags,
                         MeshDraft& draft);

} // namespace anisoflux::detail
