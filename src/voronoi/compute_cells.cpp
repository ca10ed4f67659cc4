// Voro++ cuts the cells. Its containers are not used: their uniform grid is slow on clustered
// sites, and their tolerance is absolute.

#include "support/message.hpp"
#include "voronoi/tessellation.hpp"

#include <anisoflux/errors.hpp>

// Debian gives the headers a folder, and Voro++'s own CMake build does not.
#if __has_include(<voro++/cell.hh>) && !__has_include(<voro++.hh>)
#include <voro++/cell.hh>
#else
#include <cell.hh>
#endif

namespace anisoflux::detail {
namespace {

class CellCutter {
public:
  CellCutter(const Sites& sites, const BoxTree& tree) : sites_(sites), tree_(tree) {}

  const VoronoiCell& compute(Index site) {
    site_ = site;
    point_ = sites_.points[site];
    find_nearest();
    // Rounding is in proportion to the block that the cell is cut from, so start with a small one.
    double half_width = nearest_.empty() ? infinity : std::sqrt(nearest_.back().first);
    while (!cut_from_block(half_width)) {
      half_width *= 4;
    }
    extract_faces();
    measure_cell();
    return cell_;
  }

private:
  void find_nearest() {
    const std::size_t wanted = sites_.dimension == 2 ? 10 : 20;
    nearest_.clear();
    double limit = infinity;
    const auto consider = [&](Index other, const Vec3& point) {
      const std::pair candidate{dot(point - point_, point - point_), other};
      if (other != site_ && candidate.first < limit) {
        nearest_.insert(std::upper_bound(nearest_.begin(), nearest_.end(), candidate), candidate);
        if (nearest_.size() > wanted) {
          nearest_.pop_back();
          limit = nearest_.back().first;
        }
      }
    };
    tree_.search(
        point_, [&](const Bounds& box) { return box.squared_distance(point_) < limit; }, consider);
    if (!nearest_.empty() && nearest_.front().first == 0) {
      const Index other = nearest_.front().second;
      throw InputError(message("the Voronoi points ", min(site_, other), " and ", max(site_, other),
                               " are duplicates"));
    }
  }

  /// Returns false if the cell reaches a side of the block that is no side of the box.
  bool cut_from_block(double half_width) {
    const Vec3 to_low = sites_.box.low - point_;
    const Vec3 to_high = sites_.box.high - point_;
    std::array<double, 3> low{0, 0, -1};
    std::array<double, 3> high{0, 0, 1};
    for (int axis = 0; axis < sites_.dimension; ++axis) {
      low[axis] = max(to_low[axis], -half_width);
      high[axis] = min(to_high[axis], half_width);
    }
    polytope_.init(low[0], high[0], low[1], high[1], low[2], high[2]);
    extents_ = {max(-low[0], high[0]), max(-low[1], high[1]), max(-low[2], high[2])};
    read_vertices();
    for (const auto& [square, other] : nearest_) {
      cut(other, sites_.points[other] - point_);
    }
    cut_by_the_rest();

    polytope_.neighbors(neighbours_);
    return std::none_of(neighbours_.begin(), neighbours_.end(), [&](int neighbour) {
      const int axis = (-neighbour - 1) / 2;
      return neighbour < 0 && axis < sites_.dimension &&
             (neighbour % 2 == 0 ? to_high[axis] : -to_low[axis]) > half_width;
    });
  }

  /// A site cuts the cell only if it is nearer than the cell's own to one of its vertices.
  void cut_by_the_rest() {
    const double done = nearest_.empty() ? 0 : nearest_.back().first;
    const auto may_cut = [&](const Bounds& box) {
      const Bounds relative{box.low - point_, box.high - point_};
      const double square = relative.squared_distance({});
      const auto is_nearer = [&](const Vec3& vertex) {
        return relative.squared_distance(vertex) <= (1 + 8 * epsilon) * dot(vertex, vertex);
      };
      return square == 0 || (square <= 4 * squared_reach_ && any_vertex(is_nearer));
    };
    tree_.search(point_, may_cut, [&](Index other, const Vec3& point) {
      const Vec3 step = point - point_;
      if (other != site_ && dot(step, step) >= (1 - 8 * epsilon) * done) {
        cut(other, step);
      }
    });
  }

  /// Voro++ is not safe with vertices near a plane but not on it. So the plane moves inwards by a
  /// few roundings until it passes all of them clearly, and is scaled to make that gap 1.
  void cut(Index other, const Vec3& step) {
    const double square = dot(step, step);
    if (square > 4 * squared_reach_) {
      return;
    }
    const double gap =
        8 * epsilon * dot({std::abs(step.x), std::abs(step.y), std::abs(step.z)}, extents_);
    double level = square / 2;
    if (!any_vertex([&](const Vec3& vertex) { return dot(vertex, step) > level + 4 * gap; })) {
      return;
    }
    heights_.resize(x_.size());
    for (std::size_t i = 0; i < x_.size(); ++i) {
      heights_[i] = dot(vertex_at(i), step);
    }
    while (std::any_of(heights_.begin(), heights_.end(),
                       [&](double height) { return std::abs(height - level) < gap; })) {
      level -= gap;
    }
    polytope_.up = lowest_vertex_cut_off(level);
    const Vec3 scaled = step / gap;
    if (polytope_.up < 0 ||
        !polytope_.nplane(scaled.x, scaled.y, scaled.z, 2 * level / gap, other)) {
      throw InputError(message("the Voronoi points ", min(site_, other), " and ", max(site_, other),
                               " are too close together for the size of their cells"));
    }
    read_vertices();
  }

  /// Voro++ 0.4 walks downhill to the plane, and rounding makes hollows: start it beside the plane.
  int lowest_vertex_cut_off(double level) const {
    int lowest = -1;
    for (int vertex = 0; vertex < polytope_.p; ++vertex) {
      const int* const adjacent = polytope_.ed[vertex];
      if (heights_[vertex] > level && (lowest < 0 || heights_[vertex] < heights_[lowest]) &&
          std::any_of(adjacent, adjacent + polytope_.nu[vertex],
                      [&](int next) { return heights_[next] < level; })) {
        lowest = vertex;
      }
    }
    return lowest;
  }

  void read_vertices() {
    polytope_.vertices(coordinates_);
    for (auto* column : {&x_, &y_, &z_}) {
      column->resize(coordinates_.size() / 3);
    }
    const double z_factor = sites_.dimension == 3 ? 1 : 0;
    double farthest = 0;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      x_[i] = coordinates_[3 * i];
      y_[i] = coordinates_[3 * i + 1];
      z_[i] = z_factor * coordinates_[3 * i + 2];
      farthest = max(farthest, dot(vertex_at(i), vertex_at(i)));
    }
    squared_reach_ = farthest;
  }

  Vec3 vertex_at(std::size_t i) const { return {x_[i], y_[i], z_[i]}; }

  /// Counts, with no early exit, so that the loop runs in vector registers.
  template <class Test> bool any_vertex(const Test& test) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      count += test(vertex_at(i)) ? 1 : 0;
    }
    return count > 0;
  }

  /// A plane cell is the top of a prism.
  void extract_faces() {
    constexpr int bottom = -5;
    constexpr int top = -6;
    const bool is_plane = sites_.dimension == 2;
    polytope_.face_vertices(listing_);
    cell_.faces.clear();
    cell_.corners.clear();
    cell_.vertices.clear();
    numbers_.assign(x_.size(), -1);
    const auto for_each_face = [&](const auto& visit) {
      const int* entry = listing_.data();
      for (const int neighbour : neighbours_) {
        visit(neighbour, entry + 1, entry + 1 + *entry);
        entry += 1 + *entry;
      }
    };
    for_each_face([&](int neighbour, const int* corner, const int* end) {
      for (; corner != end && (!is_plane || neighbour == top); ++corner) {
        if (numbers_[*corner] < 0) {
          numbers_[*corner] = static_cast<Index>(cell_.vertices.size());
          cell_.vertices.push_back(vertex_at(*corner));
        }
      }
    });
    for_each_face([&](int neighbour, const int* corner, const int* end) {
      if (is_plane && (neighbour == top || neighbour == bottom)) {
        return;
      }
      const auto begin = static_cast<Index>(cell_.corners.size());
      for (; corner != end; ++corner) {
        if (numbers_[*corner] >= 0) {
          cell_.corners.push_back(numbers_[*corner]);
        }
      }
      cell_.faces.push_back({neighbour, begin, static_cast<Index>(cell_.corners.size())});
    });
  }

  void measure_cell() {
    double cones = 0;
    Vec3 moment;
    for (const VoronoiCell::Face& face : cell_.faces) {
      const Vec3 normal = sites_.normal(site_, face.neighbour);
      const auto [area, centre] = cell_.measure_face(face, normal);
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
  /// Squared distances and sites, the nearest first.
  std::vector<std::pair<double, Index>> nearest_;
  voro::voronoicell_neighbor polytope_;
  Vec3 extents_;
  /// The vertices of the polytope, as Voro++ lists them and by axis.
  std::vector<double> coordinates_;
  std::vector<double> x_, y_, z_;
  double squared_reach_ = 0;
  std::vector<double> heights_;
  std::vector<int> neighbours_;
  std::vector<int> listing_;
  std::vector<Index> numbers_;
  VoronoiCell cell_;
};

} // namespace

void compute_cells(const Sites& sites, const std::function<void(Index, const VoronoiCell&)>& take) {
  const BoxTree tree = sites.tree();
  for_each_block(sites.count(), [&](Index begin, Index end) {
    CellCutter cutter(sites, tree);
    for (Index position = begin; position < end; ++position) {
      take(tree.item(position), cutter.compute(tree.item(position)));
    }
  });
}

} // namespace anisoflux::detail
