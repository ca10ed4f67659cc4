#include "io/assemble/assemble_mesh.hpp"

#include "mesh/box_tree.hpp"
#include "mesh/frame.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <set>

namespace anisoflux::detail {
namespace {

/// Finds, for a side of the surface, the one that a translation carries it onto.
class PeriodicMatcher {
public:
  explicit PeriodicMatcher(const MeshDraft& draft)
      : draft_(draft), surface_(draft.surface), tree_(surface_.corners.size(), [this](Index side) {
          return Bounds{middle(side), middle(side)};
        }) {}

  /// −1 if there is none.
  Index image_of(Index side, const Vec3& translation) const {
    const Vec3 target = middle(side) + translation;
    const auto corners = surface_.corners_of(side);
    const double size = corners.size() > 1 ? length(draft_.vertices[corners[0]] - middle(side))
                                           : surface_.sides[side].depth;
    const double tolerance =
        1e-5 * size + 8 * epsilon * (largest_component(target) + rounding_offset(draft_.frame));
    Index found = -1;
    tree_.search(
        target,
        [&](const Bounds& box) { return box.squared_distance(target) <= tolerance * tolerance; },
        [&](Index other, const Vec3& point) {
          const OuterSide& a = surface_.sides[side];
          const OuterSide& b = surface_.sides[other];
          if (length(point - target) <= tolerance && dot(a.normal, b.normal) < -0.999 &&
              std::abs(a.measure - b.measure) <= 1e-4 * a.measure) {
            found = other;
          }
        });
    return found;
  }

private:
  Vec3 middle(Index side) const {
    const auto corners = surface_.corners_of(side);
    Vec3 sum;
    for (const Index corner : corners) {
      sum += draft_.vertices[corner];
    }
    return sum / static_cast<double>(corners.size());
  }

  const MeshDraft& draft_;
  const Surface& surface_;
  BoxTree tree_;
};

void set_partners(const ExecutionSpace& space, const std::vector<Index>& mates,
                  const MeshDraft& draft) {
  const char* const label = "anisoflux::io::periodic_sides";
  const auto given = to_device(space, label, mates);
  const auto outer = draft.outer;
  const auto partners = draft.partners;
  for_each(
      space, label, given.extent_int(0), KOKKOS_LAMBDA(Index i) {
        if (given(i) >= 0) {
          partners(outer(i)) = outer(given(i));
        }
      });
}

} // namespace

std::vector<PeriodicLink> link_bounding_box(const Connectivity& mesh,
                                            const std::vector<bool>& wrap) {
  std::vector<PeriodicLink> links;
  for (std::size_t axis = 0; axis < wrap.size(); ++axis) {
    const auto [lowest, highest] =
        std::minmax_element(mesh.vertices.begin(), mesh.vertices.end(),
                            [&](const auto& a, const auto& b) { return a[axis] < b[axis]; });
    const double period = (*highest)[axis] - (*lowest)[axis];
    if (!wrap[axis] || period == 0) {
      continue;
    }
    PeriodicLink& link = links.emplace_back(PeriodicLink{{}, {}, true});
    link.translation.at(axis) = period;
    for (Index vertex = 0; vertex < static_cast<Index>(mesh.vertices.size()); ++vertex) {
      const double x = mesh.vertices[vertex][axis];
      if (std::min(x - (*lowest)[axis], (*highest)[axis] - x) <= 1e-6 * period) {
        link.vertices.push_back(vertex);
      }
    }
  }
  return links;
}

void join_periodic_sides(const ExecutionSpace& space, const std::vector<PeriodicLink>& links,
                         const std::vector<std::string>& kept, const std::vector<int>& tags,
                         MeshDraft& draft) {
  auto& groups = draft.arrays.boundaries;
  std::set<int> kept_tags;
  for (const Group& group : groups) {
    for (const std::string& name : kept) {
      if (name == group.name || (group.number >= 0 && name == std::to_string(group.number))) {
        kept_tags.insert(group.tags.begin(), group.tags.end());
      }
    }
  }
  const Surface& surface = draft.surface;
  const PeriodicMatcher matcher(draft);
  Frame directions = draft.frame;
  directions.origin = {};
  std::vector<Index> mates(tags.size(), -1);
  for (const PeriodicLink& link : links) {
    const auto is_listed = [&](Index side) {
      const auto start = surface.corners.items.begin();
      return link.vertices.empty() ||
             std::all_of(start + surface.corners.offsets[side],
                         start + surface.corners.offsets[side + 1], [&](Index v) {
                           return std::binary_search(link.vertices.begin(), link.vertices.end(), v);
                         });
    };
    const Vec3 translation = to_local(directions, surface.dimension, {link.translation})[0];
    bool matches = false;
    for (Index side = 0; side < surface.corners.size(); ++side) {
      const Index other = is_listed(side) ? matcher.image_of(side, translation) : -1;
      if (other < 0 || !is_listed(other)) {
        continue;
      }
      matches = true;
      if (kept_tags.count(tags[side]) != 0 || kept_tags.count(tags[other]) != 0) {
        continue;
      }
      if (mates[side] < 0 && mates[other] < 0) {
        mates[side] = other;
        mates[other] = side;
        draft.is_periodic = true;
      }
    }
    for (Index side = 0; side < surface.corners.size() && link.must_match; ++side) {
      const double facing = dot(surface.sides[side].normal, translation) / length(translation);
      if (!matches || (std::abs(facing) > 0.999 && is_listed(side) &&
                       matcher.image_of(side, translation * (facing < 0 ? 1 : -1)) < 0)) {
        throw InputError(
            message("the mesh cannot be made periodic along ",
                    format_point({link.translation.begin(), link.translation.end()}),
                    ": the faces on those two sides of its bounding box do not match"));
      }
    }
    if (!matches) {
      draft.warnings.push_back(
          message("the periodic link along ",
                  format_point({link.translation.begin(), link.translation.end()}),
                  " is not applied: it carries no boundary face onto an opposite one"));
    }
  }
  set_partners(space, mates, draft);

  std::set<int> left;
  for (std::size_t side = 0; side < tags.size(); ++side) {
    if (mates[side] < 0) {
      left.insert(tags[side]);
    }
  }
  const auto is_joined = [&](const Group& group) {
    return std::none_of(group.tags.begin(), group.tags.end(),
                        [&](int tag) { return left.count(tag) != 0; });
  };
  groups.erase(std::remove_if(groups.begin(), groups.end(), is_joined), groups.end());
}

} // namespace anisoflux::detail
