#include "voronoi/polyhedron.hpp"

#include "mesh/box_indexing.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

constexpr std::size_t vertices_in_a_register = 4;
/// In place of the label of a half-edge that `describe` has put in its face.
constexpr Index listed = max_index;

Index vertex_of(Index edge) { return edge >> 2; }

/// The next half-edge that leaves the same vertex.
Index turn(Index edge) { return edge + ((edge & 3) == 2 ? -2 : 1); }

} // namespace

Index Polyhedron::after(Index edge) const { return turn(edges_[edge].twin); }

void Polyhedron::move(Index vertex, const Vec3& point) {
  x_[vertex] = point.x;
  y_[vertex] = point.y;
  z_[vertex] = point.z;
}

void Polyhedron::make_room(std::size_t count) {
  for (; unused_count_ < count; size_ += vertices_in_a_register) {
    if (size_ == x_.size()) {
      const std::size_t capacity = 2 * size_ + vertices_in_a_register;
      for (auto* values : {&x_, &y_, &z_, &heights_}) {
        values->resize(capacity);
      }
      for (auto* vertices : {&unused_, &lost_, &numbers_}) {
        vertices->resize(capacity);
      }
      edges_.resize(4 * capacity);
      crossings_.resize(3 * capacity);
    }
    for (std::size_t vertex = size_; vertex < size_ + vertices_in_a_register; ++vertex) {
      move(static_cast<Index>(vertex), {});
      unused_[unused_count_++] = static_cast<Index>(vertex);
    }
  }
}

void Polyhedron::reset(const Bounds& box) {
  // Bit i of a vertex's number says on which side of axis i it lies.
  constexpr Index corners = 8;
  size_ = unused_count_ = 0;
  make_room(corners);
  unused_count_ = 0;
  for (Index vertex = 0; vertex < corners; ++vertex) {
    const auto side = [vertex](int axis) { return (vertex >> axis) & 1; };
    const auto along = [&](int axis) { return (side(axis) == 1 ? box.high : box.low)[axis]; };
    const Vec3 point{along(0), along(1), along(2)};
    move(vertex, point);
    // Neighbouring corners are mirror images, and list the axes in opposite orders.
    const bool is_mirrored = (side(0) + side(1) + side(2)) % 2 == 1;
    for (int k = 0; k < 3; ++k) {
      const int axis = is_mirrored ? 2 - k : k;
      const int across = (axis + (is_mirrored ? 2 : 1)) % 3;
      edges_[4 * vertex + k] = {4 * (vertex ^ (1 << axis)) + 2 - k,
                                -side_tag(across, side(across))};
    }
  }
}

bool Polyhedron::cut(const Vec3& normal, double level, double gap, Index label) {
  if (!any_vertex([&](const Vec3& vertex) { return dot(vertex, normal) > level + 4 * gap; })) {
    return true;
  }
  // The vertices are parted at a height that passes them all clearly, just below the plane.
  // Otherwise rounding would decide their sides, and leave a ragged cut.
  const Vec3 up = normal;
  double* const heights = heights_.data();
  for (double parting = level;; parting -= gap) {
    std::size_t unclear = 0;
    for (std::size_t vertex = 0; vertex < size_; ++vertex) {
      heights[vertex] = dot(position(vertex), up);
      unclear += std::abs(heights[vertex] - parting) < gap ? 1 : 0;
    }
    if (parting < gap) {
      return false;
    }
    if (unclear == 0) {
      return cut_at(level, parting, label);
    }
  }
}

bool Polyhedron::cut_at(double level, double parting, Index label) {
  const auto ends_beyond = [&](Index edge) {
    return heights_[vertex_of(edges_[edge].twin)] > parting;
  };
  // These two lists grow without a branch, which could not be predicted.
  std::size_t lost = 0;
  for (std::size_t vertex = 0; vertex < size_; ++vertex) {
    lost_[lost] = static_cast<Index>(vertex);
    lost += heights_[vertex] > parting ? 1 : 0;
  }
  std::size_t crossings = 0;
  for (std::size_t i = 0; i < lost; ++i) {
    for (int k = 0; k < 3; ++k) {
      crossings_[crossings] = 4 * lost_[i] + k;
      crossings += ends_beyond(4 * lost_[i] + k) ? 0 : 1;
    }
  }

  // A new vertex on each edge that crosses the plane. Its half-edge 0 is what is left of that edge.
  make_room(crossings);
  for (std::size_t i = 0; i < crossings; ++i) {
    const HalfEdge inwards = edges_[crossings_[i]];
    const Index outer = vertex_of(crossings_[i]);
    const Index inner = vertex_of(inwards.twin);
    const Index fresh = unused_[--unused_count_];
    const double share = min(1.0, (level - heights_[inner]) / (heights_[outer] - heights_[inner]));
    move(fresh, position(inner) + (position(outer) - position(inner)) * share);
    const Index first = 4 * fresh;
    edges_[first] = inwards;
    edges_[inwards.twin].twin = first;
  }
  // Each face that leaves the kept part is followed to where it comes back, and closed there.
  for (std::size_t i = 0; i < crossings; ++i) {
    Index back = turn(crossings_[i]);
    while (ends_beyond(back)) {
      back = after(back);
    }
    const HalfEdge outwards = edges_[edges_[crossings_[i]].twin];
    const Index from = outwards.twin + 1;
    const Index to = edges_[edges_[back].twin].twin + 2;
    edges_[from] = {to, outwards.face};
    edges_[to] = {from, label};
  }
  for (std::size_t i = 0; i < lost; ++i) {
    move(lost_[i], {});
    unused_[unused_count_++] = lost_[i];
  }
  return crossings > 0;
}

double Polyhedron::squared_reach() const {
  std::array<double, vertices_in_a_register> farthest{};
  for (std::size_t first = 0; first < size_; first += farthest.size()) {
    for (std::size_t lane = 0; lane < farthest.size(); ++lane) {
      farthest[lane] = max(farthest[lane], dot(position(first + lane), position(first + lane)));
    }
  }
  return *std::max_element(farthest.begin(), farthest.end());
}

void Polyhedron::describe(int dimension, VoronoiCell& cell) {
  cell.vertices.clear();
  cell.faces.clear();
  cell.corners.clear();
  std::fill_n(numbers_.begin(), size_, 0);
  for (std::size_t i = 0; i < unused_count_; ++i) {
    numbers_[unused_[i]] = -1;
  }
  // The half-edges that are in no face yet.
  std::size_t edge_count = 0;
  for (Index vertex = 0; vertex < static_cast<Index>(size_); ++vertex) {
    for (int k = 0; k < 3; ++k) {
      crossings_[edge_count + k] = 4 * vertex + k;
    }
    edge_count += numbers_[vertex] < 0 ? 0 : 3;
  }
  const auto edges = crossings_.begin();
  const auto edges_end = edges + static_cast<std::ptrdiff_t>(edge_count);

  if (dimension == 2) {
    const Index first = *std::find_if(
        edges, edges_end, [&](Index edge) { return edges_[edge].face == -side_tag(2, 1); });
    for (Index edge = first; cell.faces.empty() || edge != first; edge = after(edge)) {
      const auto number = static_cast<Index>(cell.vertices.size());
      cell.vertices.push_back(position(vertex_of(edge)));
      cell.faces.push_back({edges_[edges_[edge].twin].face, 2 * number, 2 * number + 2});
      cell.corners.push_back(number);
      cell.corners.push_back(after(edge) == first ? 0 : number + 1);
    }
    return;
  }

  for (auto edge = edges; edge != edges_end; edge += 3) {
    numbers_[vertex_of(*edge)] = static_cast<Index>(cell.vertices.size());
    cell.vertices.push_back(position(vertex_of(*edge)));
  }
  cell.corners.resize(edge_count);
  Index corners = 0;
  for (auto first = edges; corners < static_cast<Index>(edge_count); ++first) {
    const Index label = edges_[*first].face;
    if (label == listed) {
      continue;
    }
    const Index begin = corners;
    for (Index edge = *first; edges_[edge].face != listed; edge = after(edge)) {
      cell.corners[corners++] = numbers_[vertex_of(edge)];
      edges_[edge].face = listed;
    }
    cell.faces.push_back({label, begin, corners});
  }
}

} // namespace anisoflux::detail
