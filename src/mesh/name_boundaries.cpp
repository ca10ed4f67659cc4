#include "mesh/box_indexing.hpp"
#include "mesh/sides.hpp"
#include "mesh/surface.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>

namespace anisoflux::detail {
namespace {

std::vector<Index> vertex_set(const IndexLists& lists, Index list) {
  std::vector<Index> set(lists.items.begin() + lists.offsets[list],
                         lists.items.begin() + lists.offsets[list + 1]);
  std::sort(set.begin(), set.end());
  set.erase(std::unique(set.begin(), set.end()), set.end());
  return set;
}

struct VertexSetHash {
  std::size_t operator()(const std::vector<Index>& set) const {
    std::size_t hash = 0;
    for (const Index vertex : set) {
      hash += vertex_hash(vertex);
    }
    return hash;
  }
};

/// Gives a face that is listed with several tags one new tag, which the groups of them all take.
class TagCombiner {
public:
  TagCombiner(const Connectivity& mesh, std::vector<Group>& groups)
      : taken_(mesh.face_tags.begin(), mesh.face_tags.end()), groups_(groups) {
    for (const Group& group : groups) {
      taken_.insert(group.tags.begin(), group.tags.end());
    }
  }

  int operator()(int a, int b) {
    const auto [entry, is_new] = combined_.try_emplace({min(a, b), max(a, b)}, a);
    if (is_new && a != b) {
      while (!taken_.insert(next_).second) {
        ++next_;
      }
      entry->second = next_;
      for (Group& group : groups_) {
        if (std::any_of(group.tags.begin(), group.tags.end(),
                        [&](int tag) { return tag == a || tag == b; })) {
          group.tags.push_back(next_);
        }
      }
    }
    return entry->second;
  }

private:
  std::set<int> taken_;
  std::vector<Group>& groups_;
  std::map<std::pair<int, int>, int> combined_;
  int next_ = 1;
};

/// `strays` counts by tag the tagged faces that are not on the boundary.
std::vector<int> tags_as_listed(const Connectivity& mesh, const Surface& surface,
                                std::vector<Group>& groups, std::map<int, Index>& strays) {
  std::vector<int> tags(surface.sides.size(), 0);
  if (mesh.face_tags.empty()) {
    return tags;
  }
  std::unordered_map<std::vector<Index>, Index, VertexSetHash> side_with(tags.size());
  for (Index side = 0; side < surface.corners.size(); ++side) {
    side_with.emplace(vertex_set(surface.corners, side), side);
  }
  TagCombiner combine(mesh, groups);
  std::vector<bool> is_tagged(tags.size(), false);
  for (Index face = 0; face < mesh.tagged_faces.size(); ++face) {
    const int tag = mesh.face_tags[face];
    const auto found = side_with.find(vertex_set(mesh.tagged_faces, face));
    if (found == side_with.end()) {
      ++strays[tag];
      continue;
    }
    const Index side = found->second;
    tags[side] = is_tagged[side] ? combine(tags[side], tag) : tag;
    is_tagged[side] = true;
  }
  return tags;
}

/// The box is that of space, not of the frame. A side on two of its planes goes to the first.
std::vector<int> tags_of_bounding_box(const Connectivity& mesh, const Frame& frame,
                                      const Surface& surface, std::vector<Group>& groups) {
  std::vector<int> tags(surface.sides.size(), 0);
  const IndexLists& corners = surface.corners;
  for (int axis = 0; axis < 3; ++axis) {
    std::array<double, 3> direction{};
    for (int i = 0; i < surface.dimension; ++i) {
      direction[i] = frame.axes[i][axis];
    }
    double low = infinity;
    double high = -infinity;
    for (const Index vertex : corners.items) {
      low = min(low, mesh.vertices[vertex][axis]);
      high = max(high, mesh.vertices[vertex][axis]);
    }
    const double tolerance = 1e-6 * (high - low) + 4 * epsilon * max(-low, high);
    for (int end = 0; end < 2; ++end) {
      const Vec3 outward = to_vec3(direction) * (2 * end - 1);
      const auto is_on_plane = [&](Index vertex) {
        return std::abs(mesh.vertices[vertex][axis] - (end == 0 ? low : high)) <= tolerance;
      };
      bool found = false;
      for (Index side = 0; side < corners.size(); ++side) {
        if (tags[side] == 0 && dot(surface.sides[side].normal, outward) > 0.9 * length(outward) &&
            std::all_of(corners.items.begin() + corners.offsets[side],
                        corners.items.begin() + corners.offsets[side + 1], is_on_plane)) {
          tags[side] = side_tag(axis, end);
          found = true;
        }
      }
      if (found) {
        groups.push_back({side_name(axis, end), {side_tag(axis, end)}});
      }
    }
  }
  return tags;
}

} // namespace

std::vector<int> name_boundaries(const Connectivity& mesh, const Frame& frame,
                                 const Surface& surface, std::vector<Group>& boundaries,
                                 std::vector<std::string>& warnings) {
  std::vector<Group> groups = mesh.boundaries;
  std::map<int, Index> strays;
  std::vector<int> tags = tags_as_listed(mesh, surface, groups, strays);
  const std::set<int> present(tags.begin(), tags.end());
  boundaries.clear();
  for (Group& group : groups) {
    Index stray_count = 0;
    bool on_boundary = false;
    for (const int tag : group.tags) {
      stray_count += strays[tag];
      on_boundary = on_boundary || present.count(tag) != 0;
    }
    if (stray_count > 0) {
      warnings.push_back(message("the group \"", group.name, "\" has ", stray_count,
                                 " faces that are interior or match no cell: ",
                                 on_boundary ? "they take no condition" : "it is no boundary"));
    }
    if (on_boundary) {
      boundaries.push_back(std::move(group));
    }
  }
  return boundaries.empty() ? tags_of_bounding_box(mesh, frame, surface, boundaries) : tags;
}

} // namespace anisoflux::detail
