#include "mesh/box_tree.hpp"
#include "mesh/check_connectivity.hpp"
#include "mesh/frame.hpp"
#include "mesh/surface.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

class SurfaceContacts {
public:
  SurfaceContacts(const Surface& surface, const std::vector<Vec3>& vertices, double offset)
      : surface_(surface), vertices_(vertices), offset_(offset), middles_(surface.sides.size()),
        warps_(surface.sides.size(), 0.0) {
    for (Index side = 0; side < surface.corners.size(); ++side) {
      Vec3 total;
      for (Index i = 1; i < size(side); ++i) {
        total += corner(side, i) - corner(side, 0);
      }
      middles_[side] = corner(side, 0) + total / size(side);
      for (Index i = 0; i < size(side); ++i) {
        warps_[side] = max(warps_[side], std::abs(height(side, corner(side, i))));
      }
    }
  }

  const Vec3& middle(Index side) const { return middles_[side]; }

  Bounds bounds(Index side) const {
    const Vec3 margin = Vec3{1, 1, 1} * (tolerance(side, side) + bulge(side, 1));
    Bounds box;
    for (Index i = 0; i < size(side); ++i) {
      box.include(corner(side, i) - margin);
      box.include(corner(side, i) + margin);
    }
    return box;
  }

  /// Whether the two have the same place and size, whichever way they face.
  bool coincide(Index a, Index b) const {
    const double measure = surface_.sides[a].measure;
    return size(a) == size(b) && length(middles_[a] - middles_[b]) <= tolerance(a, b) &&
           std::abs(measure - surface_.sides[b].measure) <= 1e-3 * measure &&
           covers(b, middles_[a]);
  }

  /// Whether the middle of `a` lies on `b`, or on a curve of which `b` is a chord.
  bool rests_on(Index a, Index b) const {
    const double tilt = length(cross(surface_.sides[a].normal, surface_.sides[b].normal));
    return std::abs(height(b, middles_[a])) <= tolerance(a, b) + bulge(b, tilt) + warps_[b] &&
           covers(b, middles_[a]);
  }

  /// A gap this narrow beside the cells is not meant.
  double tolerance(Index a, Index b) const {
    return 1e-3 * min(scale(a), scale(b)) +
           4 * epsilon * (largest_component(middles_[a]) + offset_);
  }

private:
  Index size(Index side) const {
    return surface_.corners.offsets[side + 1] - surface_.corners.offsets[side];
  }

  const Vec3& corner(Index side, Index i) const {
    return vertices_[surface_.corners.items[surface_.corners.offsets[side] + i % size(side)]];
  }

  double height(Index side, const Vec3& point) const {
    return dot(point - middles_[side], surface_.sides[side].normal);
  }

  double scale(Index side) const {
    const double depth = surface_.sides[side].depth;
    return surface_.dimension == 1 ? depth : min(depth, length(corner(side, 0) - middles_[side]));
  }

  /// How far a curved surface may stand off the side where it is tilted by that sine. The limit is
  /// that of a circle with 16 sides. A parallel face that far off is across a real slit.
  double bulge(Index side, double tilt) const {
    return surface_.dimension == 1 ? 0 : min(tilt, 0.1) * scale(side);
  }

  /// Seen along the side's normal, edges included.
  bool covers(Index side, const Vec3& point) const {
    if (surface_.dimension < 3) {
      return surface_.dimension == 1 || dot(corner(side, 0) - point, corner(side, 1) - point) <= 0;
    }
    const Vec3& normal = surface_.sides[side].normal;
    const double slack = 1e-6 * surface_.sides[side].measure;
    const Vec3 apex = middles_[side] - point;
    for (Index i = 0; i < size(side); ++i) {
      const Vec3 from = corner(side, i) - point;
      const Vec3 to = corner(side, i + 1) - point;
      const auto [least, most] =
          std::minmax({dot(cross(apex, from), normal), dot(cross(from, to), normal),
                       dot(cross(to, apex), normal)});
      if ((least >= -slack && most > slack) || (most <= slack && least < -slack)) {
        return true;
      }
    }
    return false;
  }

  const Surface& surface_;
  const std::vector<Vec3>& vertices_;
  double offset_;
  std::vector<Vec3> middles_;
  /// How far each side's corners are from its plane.
  std::vector<double> warps_;
};

struct InnerWall {
  Index count = 0;
  Index side = max_index;
  Index other = 0;

  void add(Index a, Index b) {
    ++count;
    if (a < side) {
      side = a;
      other = b;
    }
  }
};

} // namespace

void find_inner_walls(const Connectivity& mesh, const Frame& frame,
                      const std::vector<Vec3>& vertices, const Surface& surface,
                      std::vector<std::string>& warnings) {
  const SurfaceContacts contacts(surface, vertices, rounding_offset(frame));
  const BoxTree tree(surface.corners.size(), [&](Index side) { return contacts.bounds(side); });
  InnerWall unmerged;
  InnerWall hanging;
  InnerWall buried;
  for (Index position = 0; position < surface.corners.size(); ++position) {
    const Index a = tree.item(position);
    const OuterSide& side = surface.sides[a];
    const Vec3& point = contacts.middle(a);
    Index facing = -1;
    const auto compare = [&](Index b, const Vec3&) {
      const OuterSide& other = surface.sides[b];
      const double alignment = other.cell == side.cell ? 0 : dot(side.normal, other.normal);
      if (alignment > 0.99 && contacts.coincide(a, b)) {
        throw InputError(message(describe_cell(mesh, max(side.cell, other.cell)),
                                 " overlaps or duplicates cell ", min(side.cell, other.cell),
                                 ": both lie behind the face at ",
                                 describe_position(mesh, surface.corners_of(a))));
      }
      if (alignment < -0.9 && contacts.rests_on(a, b)) {
        facing = b;
      }
    };
    tree.search(
        point, [&](const Bounds& box) { return box.squared_distance(point) == 0; }, compare);
    if (facing >= 0) {
      (contacts.coincide(a, facing) ? unmerged : hanging).add(a, facing);
    } else if (lies_within_mesh(surface, vertices, tree, a, contacts.tolerance(a, a))) {
      buried.add(a, a);
    }
  }
  const auto warn = [&](const InnerWall& wall, const char* cause) {
    if (wall.count > 0) {
      warnings.push_back(message(
          wall.count,
          " boundary faces lie against or very near others and act as an inner wall, the first at ",
          describe_position(mesh, surface.corners_of(wall.side)), " between cells ",
          surface.sides[wall.side].cell, " and ", surface.sides[wall.other].cell, ": ", cause,
          "; when a file is read, `join` joins them (mesh.join = true in a case file)"));
    }
  };
  warn(unmerged, "their vertices are coincident but not merged");
  warn(hanging, "the faces do not match, as where hanging nodes are not listed in the larger cell");
  if (buried.count > 0) {
    warnings.push_back(
        message("parts of the mesh overlap, and exchange nothing there: ", buried.count,
                " boundary faces lie inside other cells, the first at ",
                describe_position(mesh, surface.corners_of(buried.side)), " on cell ",
                surface.sides[buried.side].cell, "; cut one part out of the other before meshing"));
  }
}

} // namespace anisoflux::detail
