// Joins parts of a mesh that touch without sharing their faces. First coincident vertices are
// merged. Where the faces still differ, each is replaced by the pieces that it shares with those
// opposite, and by what is left of it.

#include "io/assemble/assemble_mesh.hpp"

#include "io/limits.hpp"
#include "mesh/box_tree.hpp"
#include "mesh/frame.hpp"
#include "support/transfer.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace anisoflux::detail {
namespace {

using Outline = std::vector<Index>;
using Polygon = std::vector<Vec3>;

/// A gap this narrow, in units of the cells beside it, is not meant. The warning about inner walls
/// takes the same.
constexpr double joined_gap = 1e-3;
/// Faces are cut by each other only if they lie in one plane to this, since cells must stay closed.
constexpr double coplanar_gap = 2e-6;
/// The sine of the greatest angle between a face and the finer ones that follow its curve.
constexpr double greatest_tilt = 0.2;

/// The sides of the surface, and which of them face each other.
class FacingSides {
public:
  FacingSides(const MeshDraft& draft, const std::vector<bool>& among)
      : surface(draft.surface), vertices(draft.vertices), offset_(rounding_offset(draft.frame)) {
    for (Index side = 0; side < surface.corners.size(); ++side) {
      const Outline& corners = outlines.emplace_back(surface.corners_of(side));
      Vec3 sum;
      for (const Index corner : corners) {
        sum += vertices[corner] - vertices[corners[0]];
      }
      middles_.push_back(vertices[corners[0]] + sum / static_cast<double>(corners.size()));
      const double depth = surface.sides[side].depth;
      radii_.push_back(corners.size() == 1 ? depth
                                           : length(vertices[corners[0]] - middles_.back()));
    }
    const auto is_among = [&](Index side) {
      return among.empty() || std::all_of(outlines[side].begin(), outlines[side].end(),
                                          [&](Index vertex) { return among[vertex]; });
    };
    const BoxTree tree(surface.corners.size(), [&](Index side) { return bounds(side); });
    for (Index a = 0; a < surface.corners.size(); ++a) {
      const Bounds own = bounds(a);
      const auto meets = [&](const Bounds& box) {
        return is_among(a) && box.squared_gap(own) == 0;
      };
      tree.search(middles_[a], meets, [&](Index b, const Vec3&) {
        if (std::pair(area(a), a) < std::pair(area(b), b) && dot(normal(a), normal(b)) < -0.9 &&
            surface.sides[a].cell != surface.sides[b].cell && is_among(b) && meets(bounds(b))) {
          pairs.push_back({a, b});
        }
      });
    }
  }

  const Vec3& normal(Index side) const { return surface.sides[side].normal; }
  double area(Index side) const { return surface.sides[side].measure; }
  double scale(Index side) const { return min(surface.sides[side].depth, radii_[side]); }
  double height(Index side, const Vec3& point) const {
    return dot(point - middles_[side], normal(side));
  }

  double tolerance(Index a, Index b, double gap) const {
    return gap * min(scale(a), scale(b)) + 8 * epsilon * (largest_component(middles_[a]) + offset_);
  }

  /// How far the finer faces opposite may stand off each side: by its warp, and by the curve that
  /// their tilt shows.
  std::vector<double> bulges() const {
    std::vector<double> tilts(outlines.size());
    for (const auto& [fine, coarse] : pairs) {
      const double tilt = length(cross(normal(fine), normal(coarse)));
      tilts[coarse] = max(tilts[coarse], min(tilt, greatest_tilt));
    }
    for (Index side = 0; side < surface.corners.size(); ++side) {
      tilts[side] = min(1.1 * tilts[side] * radii_[side], greatest_tilt * scale(side)) + warp(side);
    }
    return tilts;
  }

  double warp(Index side) const {
    double farthest = 0;
    for (const Index corner : outlines[side]) {
      farthest = max(farthest, std::abs(height(side, vertices[corner])));
    }
    return farthest;
  }

  const Surface& surface;
  const std::vector<Vec3>& vertices;
  std::vector<Outline> outlines;
  /// The smaller side first.
  std::vector<std::array<Index, 2>> pairs;

private:
  Bounds bounds(Index side) const {
    const Vec3 margin = Vec3{1, 1, 1} * (greatest_tilt * scale(side));
    Bounds box;
    for (const Index corner : outlines[side]) {
      box.include(vertices[corner] - margin);
      box.include(vertices[corner] + margin);
    }
    return box;
  }

  double offset_;
  std::vector<Vec3> middles_;
  std::vector<double> radii_;
};

bool lists_vertex(const Outline& outline, Index vertex) {
  return std::find(outline.begin(), outline.end(), vertex) != outline.end();
}

bool merge_vertices(const FacingSides& sides, Connectivity& mesh) {
  VertexSets sets(mesh.vertices.size());
  for (const auto& [a, b] : sides.pairs) {
    const double tolerance = sides.tolerance(a, b, joined_gap);
    for (const Index vertex : sides.outlines[a]) {
      const auto distance = [&](Index other) {
        return length(sides.vertices[other] - sides.vertices[vertex]);
      };
      const Index nearest =
          *std::min_element(sides.outlines[b].begin(), sides.outlines[b].end(),
                            [&](Index p, Index q) { return distance(p) < distance(q); });
      if (distance(nearest) <= tolerance) {
        sets.unite(vertex, nearest);
      }
    }
  }
  if (sets.any_united()) {
    renumber_vertices(sets.lowest_of_each(), sides.surface.dimension, mesh);
  }
  return sets.any_united();
}

/// What becomes of a side.
struct SidePieces {
  std::vector<Outline> all;
  /// Those that may stay on the boundary, and so keep the side's groups.
  std::vector<Outline> outer;
};

using Replacements = std::map<Index, SidePieces>;

void append_outline(const Outline& outline, IndexLists& lists) {
  lists.items.insert(lists.items.end(), outline.begin(), outline.end());
  close_checked(lists);
}

void pass_on_tags(const FacingSides& sides, const Replacements& replaced, Connectivity& mesh) {
  std::map<std::set<Index>, const SidePieces*> by_vertices;
  for (const auto& [side, pieces] : replaced) {
    by_vertices[{sides.outlines[side].begin(), sides.outlines[side].end()}] = &pieces;
  }
  const IndexLists faces = std::exchange(mesh.tagged_faces, {});
  const std::vector<int> tags = std::exchange(mesh.face_tags, {});
  for (Index face = 0; face < faces.size(); ++face) {
    const Outline outline(faces.items.begin() + faces.offsets[face],
                          faces.items.begin() + faces.offsets[face + 1]);
    const auto found = by_vertices.find({outline.begin(), outline.end()});
    for (const Outline& piece :
         found == by_vertices.end() ? std::vector<Outline>(1, outline) : found->second->outer) {
      append_outline(piece, mesh.tagged_faces);
      mesh.face_tags.push_back(tags[face]);
    }
  }
}

/// In a plane, a vertex that lies on an edge becomes a vertex of that edge's cell.
bool split_edges(const FacingSides& sides, Connectivity& mesh) {
  const auto bulges = sides.bulges();
  std::map<Index, std::set<std::pair<double, Index>>> hanging;
  for (const auto& pair : sides.pairs) {
    for (const int end : {0, 1}) {
      const Index side = pair[end];
      const Outline& edge = sides.outlines[side];
      const Vec3 along = sides.vertices[edge[1]] - sides.vertices[edge[0]];
      const double reach =
          sides.tolerance(pair[0], pair[1], joined_gap) + max(bulges[pair[0]], bulges[pair[1]]);
      for (const Index vertex : sides.outlines[pair[1 - end]]) {
        const Vec3& point = sides.vertices[vertex];
        const double position = dot(point - sides.vertices[edge[0]], along) / dot(along, along);
        if (!lists_vertex(edge, vertex) && position > 0 && position < 1 &&
            std::abs(sides.height(side, point)) <= reach) {
          hanging[side].emplace(position, vertex);
        }
      }
    }
  }
  Replacements replaced;
  std::map<std::array<Index, 2>, Outline> between;
  for (const auto& [side, nodes] : hanging) {
    const Outline& edge = sides.outlines[side];
    Outline& chain = between[{edge[0], edge[1]}];
    for (const auto& [position, vertex] : nodes) {
      replaced[side].outer.push_back({chain.empty() ? edge[0] : chain.back(), vertex});
      chain.push_back(vertex);
    }
    replaced[side].outer.push_back({chain.back(), edge[1]});
    between[{edge[1], edge[0]}].assign(chain.rbegin(), chain.rend());
  }
  const IndexLists cells = std::exchange(mesh.cells, {});
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const Index first = cells.offsets[cell];
    const Index last = cells.offsets[cell + 1] - 1;
    for (Index i = first; i <= last; ++i) {
      mesh.cells.items.push_back(cells.items[i]);
      const auto found = between.find({cells.items[i], cells.items[i == last ? first : i + 1]});
      if (found != between.end()) {
        mesh.cells.items.insert(mesh.cells.items.end(), found->second.begin(), found->second.end());
        mesh.cell_types[cell] = CellType::polygon;
      }
    }
    close_checked(mesh.cells);
  }
  pass_on_tags(sides, replaced, mesh);
  return !replaced.empty();
}

Vec3 polygon_area(const Polygon& polygon) {
  Vec3 area;
  for (std::size_t i = 2; i < polygon.size(); ++i) {
    area += cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]) * 0.5;
  }
  return area;
}

/// The plane through an edge of a face, upright on the face.
struct EdgePlane {
  Vec3 from;
  Vec3 to;
  Vec3 inward;

  double depth(const Vec3& point) const { return dot(point - from, inward); }

  /// The part of a convex polygon on the inner side if `sign` is 1, on the outer if it is −1.
  Polygon cut(const Polygon& polygon, double sign, double slack) const {
    Polygon part;
    bool reaches_in = false;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const Vec3& next = polygon[(i + 1) % polygon.size()];
      const double here = sign * depth(polygon[i]);
      const double there = sign * depth(next);
      reaches_in = reaches_in || here > slack;
      if (here >= -slack) {
        part.push_back(polygon[i]);
      }
      if (min(here, there) < -slack && max(here, there) > slack) {
        part.push_back(polygon[i] + (next - polygon[i]) * (here / (here - there)));
      }
    }
    return reaches_in ? part : Polygon();
  }
};

/// In space, cuts the sides into the pieces that they share.
class FaceCutter {
public:
  FaceCutter(const FacingSides& sides, Connectivity& mesh) : sides_(sides), mesh_(mesh) {}

  Replacements cut() {
    const auto bulges = sides_.bulges();
    std::vector<bool> is_nested(sides_.outlines.size());
    for (const auto& [fine, coarse] : sides_.pairs) {
      if (!is_nested[fine] && nests(fine, coarse, bulges[coarse])) {
        is_nested[fine] = true;
        note(coarse, fine, sides_.outlines[fine]);
      }
    }
    for (const auto& [a, b] : sides_.pairs) {
      if (!is_nested[a] && !is_nested[b] && are_coplanar(a, b) && !planes_of(a).empty()) {
        const auto planes = planes_of(b);
        Polygon shared = planes.empty() ? Polygon() : polygon_of(sides_.outlines[a]);
        for (const EdgePlane& plane : planes) {
          shared = plane.cut(shared, 1, sides_.tolerance(a, b, coplanar_gap));
        }
        if (const Outline piece = outline_of(shared, a, b); !piece.empty()) {
          note(a, b, piece);
          note(b, a, piece);
        }
      }
    }
    for (auto entry = replaced_.begin(); entry != replaced_.end();) {
      entry =
          add_remainder(entry->first, entry->second) ? std::next(entry) : replaced_.erase(entry);
    }
    return std::move(replaced_);
  }

private:
  Vec3 point(Index vertex) const { return to_vec3(mesh_.vertices[vertex]); }

  Polygon polygon_of(const Outline& outline) const {
    Polygon polygon;
    for (const Index vertex : outline) {
      polygon.push_back(point(vertex));
    }
    return polygon;
  }

  /// None if the side is not convex.
  std::vector<EdgePlane> planes_of(Index side) const {
    const Polygon polygon = polygon_of(sides_.outlines[side]);
    const Vec3 up = polygon_area(polygon);
    const double slack = sides_.tolerance(side, side, coplanar_gap);
    std::vector<EdgePlane> planes;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const Vec3& to = polygon[(i + 1) % polygon.size()];
      if (const Vec3 inward = cross(up, to - polygon[i]); length(to - polygon[i]) > slack) {
        const EdgePlane& plane =
            planes.emplace_back(EdgePlane{polygon[i], to, inward / length(inward)});
        if (std::any_of(polygon.begin(), polygon.end(),
                        [&](const Vec3& p) { return plane.depth(p) < -slack; })) {
          return {};
        }
      }
    }
    return planes;
  }

  bool are_coplanar(Index a, Index b) const {
    const double tolerance = sides_.tolerance(a, b, coplanar_gap);
    return sides_.warp(b) <= tolerance &&
           std::all_of(sides_.outlines[a].begin(), sides_.outlines[a].end(), [&](Index vertex) {
             return std::abs(sides_.height(b, point(vertex))) <= tolerance;
           });
  }

  /// Whether `fine` lies within `coarse`. If so, its hanging nodes are moved exactly onto the edges
  /// of `coarse`, which keeps the other faces at those edges closed without listing them.
  bool nests(Index fine, Index coarse, double bulge) {
    const double tolerance = sides_.tolerance(fine, coarse, joined_gap);
    const auto planes = planes_of(coarse);
    const auto is_inside = [&](Index vertex) {
      return std::abs(sides_.height(coarse, point(vertex))) <= tolerance + bulge &&
             std::all_of(planes.begin(), planes.end(), [&](const EdgePlane& plane) {
               return plane.depth(point(vertex)) >= -tolerance;
             });
    };
    const Outline& corners = sides_.outlines[fine];
    if (planes.empty() || !std::all_of(corners.begin(), corners.end(), is_inside)) {
      return false;
    }
    for (const Index vertex : corners) {
      for (const EdgePlane& plane : planes) {
        const Vec3 edge = plane.to - plane.from;
        const double along = dot(point(vertex) - plane.from, edge) / dot(edge, edge);
        const Vec3 foot = plane.from + edge * along;
        if (!lists_vertex(sides_.outlines[coarse], vertex) &&
            plane.depth(point(vertex)) <= tolerance && along > 0 && along < 1 &&
            length(foot - point(vertex)) > sides_.tolerance(fine, coarse, 0)) {
          mesh_.vertices[vertex] = to_array(foot);
        }
      }
    }
    return true;
  }

  void note(Index side, Index opposite, const Outline& piece) {
    replaced_[side].all.push_back(piece);
    opposites_[side].push_back(opposite);
  }

  /// Takes the vertices from the two sides and their pieces, where they have them. Empty for a
  /// polygon without area.
  Outline outline_of(const Polygon& polygon, Index a, Index b) {
    Outline known;
    for (const Index side : {a, b}) {
      known.insert(known.end(), sides_.outlines[side].begin(), sides_.outlines[side].end());
      const auto found = replaced_.find(side);
      for (std::size_t i = 0; found != replaced_.end() && i < found->second.all.size(); ++i) {
        known.insert(known.end(), found->second.all[i].begin(), found->second.all[i].end());
      }
    }
    const double tolerance = sides_.tolerance(a, b, coplanar_gap);
    Outline outline;
    for (const Vec3& corner : polygon) {
      auto same = std::find_if(known.begin(), known.end(), [&](Index vertex) {
        return length(point(vertex) - corner) <= tolerance;
      });
      if (same == known.end()) {
        same = known.insert(same, static_cast<Index>(mesh_.vertices.size()));
        mesh_.vertices.push_back(to_array(corner));
      }
      if (!lists_vertex(outline, *same)) {
        outline.push_back(*same);
      }
    }
    return outline.size() < 3 ? Outline() : outline;
  }

  /// Adds what the pieces leave of the side. Returns false if that cannot be found.
  bool add_remainder(Index side, SidePieces& pieces) {
    std::vector<Polygon> rest{polygon_of(sides_.outlines[side])};
    double uncovered = std::abs(dot(polygon_area(rest[0]), sides_.normal(side)));
    for (const Outline& piece : pieces.all) {
      uncovered -= std::abs(dot(polygon_area(polygon_of(piece)), sides_.normal(side)));
    }
    if (uncovered <= coplanar_gap * sides_.area(side)) {
      return true;
    }
    for (const Index opposite : opposites_[side]) {
      const auto planes = planes_of(opposite);
      if (planes.empty() || !(are_coplanar(opposite, side) || are_coplanar(side, opposite))) {
        return false;
      }
      const double slack = sides_.tolerance(side, opposite, coplanar_gap);
      for (Polygon& polygon : std::exchange(rest, {})) {
        for (const EdgePlane& plane : planes) {
          if (Polygon outside = plane.cut(polygon, -1, slack); !outside.empty()) {
            rest.push_back(std::move(outside));
          }
          polygon = plane.cut(polygon, 1, slack);
        }
      }
    }
    for (const Polygon& polygon : rest) {
      if (const Outline piece = outline_of(polygon, side, side); !piece.empty()) {
        pieces.all.push_back(piece);
        pieces.outer.push_back(piece);
      }
    }
    return true;
  }

  const FacingSides& sides_;
  Connectivity& mesh_;
  Replacements replaced_;
  std::map<Index, std::vector<Index>> opposites_;
};

/// Makes each cell with a replaced side into a polyhedron.
void replace_sides(const ExecutionSpace& space, const MeshDraft& draft,
                   const Replacements& replaced, Connectivity& mesh) {
  const auto outer = to_host(space, draft.outer);
  const auto of_cell = to_host(space, draft.sides.of_cell);
  const auto starts = to_host(space, draft.sides.starts);
  const auto sizes = to_host(space, draft.sides.sizes);
  const auto corners = to_host(space, draft.sides.corners);
  std::map<Index, const SidePieces*> by_side;
  std::vector<bool> changes(mesh.cells.size());
  for (const auto& [side, pieces] : replaced) {
    by_side[outer[side]] = &pieces;
    changes[draft.surface.sides[side].cell] = true;
  }
  const IndexLists cells = std::exchange(mesh.cells, {});
  const auto add_face = [&](const Outline& outline) {
    mesh.cells.items.push_back(mesh.polyhedron_faces.size());
    append_outline(outline, mesh.polyhedron_faces);
  };
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (!changes[cell]) {
      append_outline({cells.items.begin() + cells.offsets[cell],
                      cells.items.begin() + cells.offsets[cell + 1]},
                     mesh.cells);
      continue;
    }
    mesh.cell_types[cell] = CellType::polyhedron;
    for (Index side = of_cell[cell]; side < of_cell[cell + 1]; ++side) {
      if (const auto found = by_side.find(side); found != by_side.end()) {
        std::for_each(found->second->all.begin(), found->second->all.end(), add_face);
      } else if (sizes[side] > 0) {
        add_face({corners.begin() + starts[side], corners.begin() + starts[side] + sizes[side]});
      }
    }
    close_checked(mesh.cells);
  }
}

} // namespace

void join_boundaries(const ExecutionSpace& space, const std::vector<bool>& among,
                     Connectivity& mesh, MeshDraft& draft) {
  if (merge_vertices(FacingSides(draft, among), mesh)) {
    draft = draft_mesh(space, mesh);
  }
  const FacingSides sides(draft, among);
  if (sides.pairs.empty() || draft.surface.dimension == 1) {
    return;
  }
  if (draft.surface.dimension == 3) {
    const Replacements replaced = FaceCutter(sides, mesh).cut();
    replace_sides(space, draft, replaced, mesh);
    pass_on_tags(sides, replaced, mesh);
  } else if (!split_edges(sides, mesh)) {
    return;
  }
  draft = draft_mesh(space, mesh);
}

} // namespace anisoflux::detail
