// Each cell starts as a block round its site, and is cut by the planes halfway to the other sites.

#include "support/message.hpp"
#include "voronoi/near_sites.hpp"
#include "voronoi/polyhedron.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

class CellCutter {
public:
  CellCutter(const Sites& sites, const BoxTree& tree) : sites_(sites), tree_(tree) {}

  /// `near` has gathered the site's leaf.
  const VoronoiCell& compute(Index site, NearSites& near) {
    site_ = site;
    point_ = sites_.points[site];
    const auto& nearest = near.round(site);
    // Rounding is in proportion to the block that the cell is cut from, so start with a small one.
    double half_width = first_half_width(nearest, near.radius());
    while (!cut_from_block(half_width, nearest, near.radius())) {
      half_width *= 4;
    }
    measure_cell();
    return cell_;
  }

private:
  using NearList = std::vector<NearSites::Site>;

  double first_half_width(const NearList& nearest, double radius) const {
    double least = infinity;
    const auto consider = [&](Index other, double square) {
      if (square == 0) {
        refuse(other, "are duplicates");
      }
      least = min(least, square);
    };
    for (auto other = nearest.begin(); other != nearest.end() && other->least_square < least;
         ++other) {
      consider(other->number, other->square);
    }
    if (nearest.empty()) {
      tree_.search(
          point_, [&](const Bounds& box) { return box.squared_distance(point_) < least; },
          [&](Index other, const Vec3& point) {
            consider(other, other == site_ ? infinity : dot(point - point_, point - point_));
          });
      return std::sqrt(least);
    }
    constexpr double roomy = 16; // few cells are wider than this times their least distance
    return min(radius, roomy * std::sqrt(least));
  }

  /// Returns false if the cell reaches a side of the block that is no side of the box.
  bool cut_from_block(double half_width, const NearList& nearest, double radius) {
    const Vec3 to_low = sites_.box.low - point_;
    const Vec3 to_high = sites_.box.high - point_;
    const Vec3 low{max(to_low.x, -half_width), max(to_low.y, -half_width),
                   max(to_low.z, -half_width)};
    const Vec3 high{min(to_high.x, half_width), min(to_high.y, half_width),
                    min(to_high.z, half_width)};
    polyhedron_.reset({low, high});
    extents_ = {max(-low.x, high.x), max(-low.y, high.y), max(-low.z, high.z)};
    // Measuring the reach costs as much as trying a few sites, so it waits for the cell to take
    // shape.
    constexpr std::size_t tries_between = 8;
    const std::size_t first_tries = sites_.dimension == 2 ? tries_between : 3 * tries_between;
    squared_reach_ = infinity;
    for (std::size_t k = 0; k < nearest.size() && may_reach(nearest[k].least_square); ++k) {
      cut(nearest[k].number, sites_.points[nearest[k].number] - point_);
      if (k + 1 >= first_tries && (k + 1) % tries_between == 0) {
        squared_reach_ = polyhedron_.squared_reach();
      }
    }
    squared_reach_ = polyhedron_.squared_reach();
    if (may_reach(radius * radius)) {
      cut_by_the_rest(radius * radius);
    }

    polyhedron_.describe(sites_.dimension, cell_);
    return std::none_of(cell_.faces.begin(), cell_.faces.end(), [&](const VoronoiCell::Face& face) {
      const int axis = (-face.neighbour - 1) / 2;
      return face.neighbour < 0 &&
             (face.neighbour % 2 == 0 ? to_high[axis] : -to_low[axis]) > half_width;
    });
  }

  /// Whether a site at that squared distance may cut the cell.
  bool may_reach(double square) const { return square <= 4 * squared_reach_; }

  /// A site cuts the cell only if it is nearer than the cell's own to one of its vertices. Those
  /// within the squared distance `done` have had their turn.
  void cut_by_the_rest(double done) {
    const auto may_cut = [&](const Bounds& box) {
      const Bounds relative{box.low - point_, box.high - point_};
      const double square = relative.squared_distance(Vec3{});
      const auto is_nearer = [&](const Vec3& vertex) {
        return relative.squared_distance(vertex) <= (1 + 8 * epsilon) * dot(vertex, vertex);
      };
      return square == 0 || (may_reach(square) && polyhedron_.any_vertex(is_nearer));
    };
    tree_.search(point_, may_cut, [&](Index other, const Vec3& point) {
      const Vec3 step = point - point_;
      const double square = dot(step, step);
      if (other != site_ && square >= (1 - 8 * epsilon) * done && may_reach(square)) {
        cut(other, step);
        squared_reach_ = polyhedron_.squared_reach();
      }
    });
  }

  void cut(Index other, const Vec3& step) {
    const double gap =
        8 * epsilon * dot({std::abs(step.x), std::abs(step.y), std::abs(step.z)}, extents_);
    if (!polyhedron_.cut(step, dot(step, step) / 2, gap, other)) {
      refuse(other, "are too close together for the size of their cells");
    }
  }

  [[noreturn]] void refuse(Index other, const char* fault) const {
    throw InputError(
        message("the Voronoi points ", min(site_, other), " and ", max(site_, other), ' ', fault));
  }

  void measure_cell() {
    double cones = 0;
    Vec3 moment;
    for (VoronoiCell::Face& face : cell_.faces) {
      const Vec3 normal = sites_.normal(site_, face.neighbour);
      const auto [area, centre] = cell_.measure_face(face, normal);
      face.area = area;
      cones += area * dot(centre, normal);
      moment += centre * (area * dot(centre, normal));
    }
    cell_.measure = cones / sites_.dimension;
    cell_.centroid = moment / (cell_.measure * (sites_.dimension + 1));
    cell_.reach = std::sqrt(squared_reach_);
  }

  const Sites& sites_;
  const BoxTree& tree_;
  Index site_ = 0;
  Vec3 point_;
  Polyhedron polyhedron_;
  /// No less than that of the polyhedron.
  double squared_reach_ = 0;
  /// Of the block, from the site.
  Vec3 extents_;
  VoronoiCell cell_;
};

} // namespace

void compute_cells(const Sites& sites, const BoxTree& tree,
                   const std::function<void(Index, const VoronoiCell&)>& take) {
  const std::vector<BoxTree::Leaf> leaves = tree.leaves();
  constexpr Index leaves_in_a_block = 128;
  for_each_block(static_cast<Index>(leaves.size()), leaves_in_a_block, [&](Index begin, Index end) {
    CellCutter cutter(sites, tree);
    NearSites near(sites, tree);
    for (Index leaf = begin; leaf < end; ++leaf) {
      near.gather(leaves[leaf].bounds);
      for (Index position = leaves[leaf].begin; position < leaves[leaf].end; ++position) {
        take(tree.item(position), cutter.compute(tree.item(position), near));
      }
    }
  });
}

} // namespace anisoflux::detail
