// Outside a mesh there is no cell. So a ray that leaves through the boundary must next enter the
// mesh, or meet nothing. If it leaves again instead, it started within another part.

#include "mesh/box_tree.hpp"
#include "mesh/surface.hpp"

namespace anisoflux::detail {
namespace {

struct Ray {
  Vec3 start;
  Vec3 direction;
  /// How far behind its start a side still counts as touching it.
  double slack = 0;

  bool reaches(const Bounds& box, double limit, int dimension) const {
    double near = -slack;
    for (int axis = 0; axis < dimension; ++axis) {
      const double low = (box.low[axis] - start[axis]) / direction[axis];
      const double high = (box.high[axis] - start[axis]) / direction[axis];
      near = max(near, min(low, high));
      limit = min(limit, max(low, high));
    }
    return near <= limit;
  }
};

/// The flat parts of a side: a point, an edge, or the triangles about the mean of its corners.
class SideFan {
public:
  SideFan(const Surface& surface, const std::vector<Vec3>& vertices, Index side)
      : dimension_(surface.dimension), vertices_(vertices), normal_(surface.sides[side].normal),
        corners_(&surface.corners.items[surface.corners.offsets[side]]),
        size_(surface.corners.offsets[side + 1] - surface.corners.offsets[side]) {
    for (Index i = 1; i < size_; ++i) {
      middle_ += (corner(i) - corner(0)) / size_;
    }
    middle_ += corner(0);
    Vec3 area;
    for (Index i = 0; dimension_ == 3 && i < size_; ++i) {
      area += cross(corner(i) - middle_, corner(i + 1) - middle_);
    }
    sign_ = dot(area, normal_) < 0 ? -1 : 1;
  }

  /// A point on the side and the outward normal there. None if the fan folds over itself.
  std::optional<std::pair<Vec3, Vec3>> foot() const {
    std::pair found{middle_, normal_};
    double largest = 0;
    for (Index i = 0; dimension_ == 3 && i < size_; ++i) {
      const Vec3 area = cross(corner(i) - middle_, corner(i + 1) - middle_) * sign_;
      if (dot(area, normal_) < 0) {
        return std::nullopt;
      }
      if (length(area) > largest) {
        largest = length(area);
        found = {middle_ + (corner(i) - middle_) / 3 + (corner(i + 1) - middle_) / 3,
                 area / largest};
      }
    }
    return found;
  }

  /// Positive if the line of the ray leaves through the side, negative if it enters, 0 if it
  /// misses.
  int crossing(const Ray& ray, double& distance) const {
    const Vec3& d = ray.direction;
    if (dimension_ < 3) {
      const double rate = dot(normal_, d);
      distance = dot(middle_ - ray.start, normal_) / rate;
      const bool passes = dimension_ == 1 || (cross(corner(0) - ray.start, d).z > 0) !=
                                                 (cross(corner(1) - ray.start, d).z > 0);
      return !passes || rate == 0 ? 0 : rate > 0 ? 1 : -1;
    }
    int total = 0;
    const Vec3 apex = middle_ - ray.start;
    for (Index i = 0; i < size_; ++i) {
      const Vec3 from = corner(i) - ray.start;
      const Vec3 to = corner(i + 1) - ray.start;
      const bool turn = dot(cross(apex, from), d) > 0;
      const Vec3 area = cross(from - apex, to - apex) * sign_;
      if (turn == (dot(cross(from, to), d) > 0) && turn == (dot(cross(to, apex), d) > 0) &&
          std::abs(dot(area, d)) > 1e-9 * length(from - apex) * length(to - apex)) {
        distance = dot(apex, area) / dot(area, d);
        total += dot(area, d) > 0 ? 1 : -1;
      }
    }
    return total;
  }

private:
  const Vec3& corner(Index i) const { return vertices_[corners_[i % size_]]; }

  int dimension_;
  const std::vector<Vec3>& vertices_;
  Vec3 normal_;
  const Index* corners_;
  Index size_;
  Vec3 middle_;
  double sign_ = 1;
};

} // namespace

bool lies_within_mesh(const Surface& surface, const std::vector<Vec3>& vertices,
                      const BoxTree& tree, Index side, double tolerance) {
  const auto foot = SideFan(surface, vertices, side).foot();
  if (!foot) {
    return false;
  }
  // Askew, so that the ray does not run along the edges of a regular mesh.
  const int dimension = surface.dimension;
  const Vec3 skew{0.0531827, dimension > 1 ? 0.0317391 : 0, dimension > 2 ? 0.0793217 : 0};
  const Ray ray{foot->first, foot->second + skew, tolerance};
  double entry = infinity;
  double exit = infinity;
  tree.search(
      ray.start, [&](const Bounds& box) { return ray.reaches(box, min(entry, exit), dimension); },
      [&](Index other, const Vec3&) {
        double distance = 0;
        const int sign =
            other == side ? 0 : SideFan(surface, vertices, other).crossing(ray, distance);
        if (sign < 0 &&
            distance > (surface.sides[other].cell == surface.sides[side].cell ? 0 : -tolerance)) {
          entry = min(entry, distance);
        } else if (sign > 0 && distance > tolerance) {
          exit = min(exit, distance);
        }
      });
  return exit + tolerance < entry;
}

} // namespace anisoflux::detail
