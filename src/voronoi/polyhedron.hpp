#pragma once

#include "voronoi/tessellation.hpp"

#include <vector>

namespace anisoflux::detail {

/// A convex polyhedron round the origin, which planes cut down. Three edges meet in every vertex; a
/// corner where more meet is several vertices in one place. A cut needs only to know on which side
/// each vertex lies, so rounding cannot leave the surface open.
class Polyhedron {
public:
  /// Starts again as a box. Its faces are labelled with minus the tags of a Box's sides.
  void reset(const Bounds& box);

  /// Cuts off the part where x·normal > level, and gives the new face the label. The plane is
  /// uncertain by `gap`: one that goes no deeper than a few gaps cuts nothing. Returns false if
  /// that uncertainty reaches the origin.
  bool cut(const Vec3& normal, double level, double gap, Index label);

  /// The square of the distance to the farthest vertex.
  double squared_reach() const;

  /// Whether `test` holds at a vertex, or at the origin. It has no early exit, so that it runs in
  /// vector registers.
  template <class Test> bool any_vertex(const Test& test) const {
    std::size_t count = 0;
    for (std::size_t vertex = 0; vertex < size_; ++vertex) {
      count += test(position(vertex)) ? 1 : 0;
    }
    return count > 0;
  }

  /// Sets the cell's vertices, faces and corners. A plane cell is the top of a prism. This uses up
  /// the labels, so `reset` must follow.
  void describe(int dimension, VoronoiCell& cell);

private:
  /// Half-edge 4v + k leaves vertex v, for k < 3.
  struct HalfEdge {
    /// The same edge, from its other end.
    Index twin;
    /// The label of the face that it goes round.
    Index face;
  };

  Vec3 position(std::size_t vertex) const { return {x_[vertex], y_[vertex], z_[vertex]}; }
  void move(Index vertex, const Vec3& point);
  /// The next half-edge round the same face.
  Index after(Index edge) const;
  /// Makes sure that `count` vertices are unused.
  void make_room(std::size_t count);
  /// Takes away the vertices whose heights are above `parting`, and cuts their edges at `level`.
  bool cut_at(double level, double parting, Index label);

  /// Of the places for vertices, which come in whole vector registers. Unused ones lie at the
  /// origin, which no plane cuts off.
  std::size_t size_ = 0;
  std::vector<double> x_, y_, z_;
  std::vector<HalfEdge> edges_;
  std::vector<Index> unused_;
  std::size_t unused_count_ = 0;

  // Workspace.
  std::vector<double> heights_;
  std::vector<Index> lost_, crossings_, numbers_;
};

} // namespace anisoflux::detail
