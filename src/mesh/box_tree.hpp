#pragma once

#include "mesh/vec3.hpp"

#include <algorithm>
#include <vector>

namespace anisoflux::detail {

struct Bounds {
  Vec3 low{infinity, infinity, infinity};
  Vec3 high{-infinity, -infinity, -infinity};

  void include(const Vec3& point) {
    low = {min(low.x, point.x), min(low.y, point.y), min(low.z, point.z)};
    high = {max(high.x, point.x), max(high.y, point.y), max(high.z, point.z)};
  }

  /// 0 for a point inside.
  double squared_distance(const Vec3& point) const {
    const Vec3 gap{max(0.0, max(low.x - point.x, point.x - high.x)),
                   max(0.0, max(low.y - point.y, point.y - high.y)),
                   max(0.0, max(low.z - point.z, point.z - high.z))};
    return dot(gap, gap);
  }

  /// 0 for boxes that meet.
  double squared_gap(const Bounds& box) const {
    return Bounds{low - box.high, high - box.low}.squared_distance(Vec3{});
  }

  Vec3 centre() const { return low * 0.5 + high * 0.5; }
};

/// A balanced hierarchy of bounding boxes on the host, whose depth does not depend on how unevenly
/// the items are spread.
class BoxTree {
public:
  /// `bounds_of(i)` gives the Bounds of item i.
  template <class BoundsOf> BoxTree(Index count, const BoundsOf& bounds_of) {
    items_.reserve(count);
    for (Index i = 0; i < count; ++i) {
      items_.push_back({bounds_of(i).centre(), i});
    }
    nodes_.push_back({{}, 0, count, 0});
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      split(node);
    }
    for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
      const bool is_leaf = node->children == 0;
      for (Index i = 0; i < (is_leaf ? node->end - node->begin : 2); ++i) {
        const Bounds part =
            is_leaf ? bounds_of(items_[node->begin + i].number) : nodes_[node->children + i].bounds;
        node->bounds.include(part.low);
        node->bounds.include(part.high);
      }
    }
  }

  /// The item at a position in an order that keeps neighbours together.
  Index item(Index position) const { return items_[position].number; }

  /// Gives each item its position as its number.
  void renumber() {
    for (std::size_t position = 0; position < items_.size(); ++position) {
      items_[position].number = static_cast<Index>(position);
    }
  }

  /// The positions of some items that lie together, and their bounds.
  struct Leaf {
    Bounds bounds;
    Index begin;
    Index end;
  };

  /// By their positions.
  std::vector<Leaf> leaves() const {
    std::vector<Leaf> found;
    walk([](const Bounds&) { return true; }, [](const Node&) { return false; },
         [&](const Node& node) {
           found.push_back({node.bounds, node.begin, node.end});
         });
    return found;
  }

  /// Calls `visit(item, its centre)` in each leaf for which `enter(bounds)` holds all the way down.
  template <class Enter, class Visit> void visit_all(const Enter& enter, const Visit& visit) const {
    walk(
        enter, [](const Node&) { return false; },
        [&](const Node& leaf) { visit_items(leaf, visit); });
  }

  /// As visit_all. Of two branches, the one nearer to `point` comes first.
  template <class Enter, class Visit>
  void search(const Vec3& point, const Enter& enter, const Visit& visit) const {
    const auto second_is_nearer = [&](const Node& node) {
      return nodes_[node.children + 1].bounds.squared_distance(point) <
             nodes_[node.children].bounds.squared_distance(point);
    };
    walk(enter, second_is_nearer, [&](const Node& leaf) { visit_items(leaf, visit); });
  }

private:
  struct Item {
    Vec3 centre;
    Index number;
  };

  struct Node {
    Bounds bounds;
    Index begin;
    Index end;
    /// The first of two; 0 for a leaf.
    Index children;
  };

  template <class Enter, class SecondFirst, class AtLeaf>
  void walk(const Enter& enter, const SecondFirst& second_first, const AtLeaf& at_leaf) const {
    std::array<Index, 40> stack{};
    for (int size = 1; size > 0;) {
      const Node& node = nodes_[stack[--size]];
      if (!enter(node.bounds)) {
        continue;
      }
      if (node.children == 0) {
        at_leaf(node);
        continue;
      }
      const bool is_swapped = second_first(node);
      stack[size++] = node.children + (is_swapped ? 0 : 1);
      stack[size++] = node.children + (is_swapped ? 1 : 0);
    }
  }

  template <class Visit> void visit_items(const Node& leaf, const Visit& visit) const {
    for (Index i = leaf.begin; i < leaf.end; ++i) {
      visit(items_[i].number, items_[i].centre);
    }
  }

  /// Ties are broken and leaves sorted, so that the tree is the same with any standard library.
  void split(std::size_t node) {
    constexpr Index leaf_size = 8;
    const Index begin = nodes_[node].begin;
    const Index end = nodes_[node].end;
    Bounds centres;
    for (Index i = begin; i < end; ++i) {
      centres.include(items_[i].centre);
    }
    const Vec3 extent = centres.high - centres.low;
    const int axis = extent.x >= max(extent.y, extent.z) ? 0 : extent.y >= extent.z ? 1 : 2;
    const auto comes_first = [axis](const Item& a, const Item& b) {
      return a.centre[axis] != b.centre[axis] ? a.centre[axis] < b.centre[axis]
                                              : a.number < b.number;
    };
    const auto items = items_.begin();
    if (end - begin <= leaf_size) {
      std::sort(items + begin, items + end, comes_first);
      return;
    }
    const Index half = begin + (end - begin) / 2;
    std::nth_element(items + begin, items + half, items + end, comes_first);
    nodes_[node].children = static_cast<Index>(nodes_.size());
    nodes_.push_back({{}, begin, half, 0});
    nodes_.push_back({{}, half, end, 0});
  }

  std::vector<Item> items_;
  std::vector<Node> nodes_;
};

} // namespace anisoflux::detail
