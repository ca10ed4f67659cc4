#pragma once

#include "mesh/box_tree.hpp"

#include <anisoflux/connectivity.hpp>

#include <functional>

namespace anisoflux::detail {

/// Distinct points strictly inside a box. In 2D, every z is 0.
struct Sites {
  int dimension = 0;
  Bounds box;
  std::vector<Vec3> points;

  Index count() const { return static_cast<Index>(points.size()); }
  BoxTree tree() const {
    return {count(), [&](Index site) { return Bounds{points[site], points[site]}; }};
  }
  /// Of the face towards `neighbour`, another site or minus the tag of a side of the box.
  Vec3 normal(Index site, Index neighbour) const;
};

/// One cell, relative to its site.
struct VoronoiCell {
  struct Face {
    /// Another site, or minus the tag of a side of the box.
    Index neighbour;
    /// The face's part of `corners`.
    Index begin;
    Index end;
    double area = 0;
  };

  /// In 2D, in order round the cell.
  std::vector<Vec3> vertices;
  std::vector<Face> faces;
  std::vector<Index> corners;
  double measure = 0;
  Vec3 centroid;
  /// The distance to the farthest vertex.
  double reach = 0;

  /// The measure and the centroid of a face.
  std::pair<double, Vec3> measure_face(const Face& face, const Vec3& normal) const;
};

struct Tessellation {
  std::vector<VoronoiCell> cells;
  /// The two cells compute their face separately, and only one of them keeps it in `faces`. Entry K
  /// counts those kept by the cells before K.
  std::vector<Index> first_faces;
};

/// Calls `body(begin, end)` on the host's threads, for blocks that do not depend on their number.
/// Rethrows the exception of the first block that has one.
void for_each_block(Index count, Index block_size, const std::function<void(Index, Index)>& body);

/// Enough to keep most neighbours in one block, and to leave many blocks for the threads.
inline constexpr Index sites_in_a_block = 2048;

/// Calls `take(site, cell)` for each site, from several threads. `tree` is that of the sites.
void compute_cells(const Sites& sites, const BoxTree& tree,
                   const std::function<void(Index, const VoronoiCell&)>& take);

Tessellation tessellate(const Sites& sites, const BoxTree& tree);

/// Joins the cells' copies of each vertex.
Connectivity weld_cells(const Sites& sites, const Tessellation& tessellation);

} // namespace anisoflux::detail
