#pragma once

// Gmsh, VTK and Exodus files mix elements of all dimensions. The highest become the cells, and
// those one lower tag the faces.

#include "io/limits.hpp"
#include "io/mesh_source.hpp"

#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace anisoflux::detail {

struct ElementShape {
  int dimension = 0;
  /// Means nothing for a point.
  CellType type = CellType::segment;
  int corners = 1;
};

namespace shapes {
inline constexpr ElementShape point{0, CellType::segment, 1};
inline constexpr ElementShape segment{1, CellType::segment, 2};
inline constexpr ElementShape triangle{2, CellType::triangle, 3};
inline constexpr ElementShape quadrilateral{2, CellType::quadrilateral, 4};
inline constexpr ElementShape tetrahedron{3, CellType::tetrahedron, 4};
inline constexpr ElementShape hexahedron{3, CellType::hexahedron, 8};
inline constexpr ElementShape prism{3, CellType::prism, 6};
inline constexpr ElementShape pyramid{3, CellType::pyramid, 5};
} // namespace shapes

/// A file may hold its mesh several times, each copy with numbers of its own. This is the number of
/// an element over all copies.
inline std::int64_t number_in_copy(std::int64_t number, std::uint64_t copy) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(number) + (copy << 48U));
}

inline std::uint64_t copy_of(std::int64_t number) {
  return static_cast<std::uint64_t>(number) >> 48U;
}

/// The elements of one dimension.
struct ElementLayer {
  std::vector<CellType> types;
  IndexLists items;
  std::vector<int> tags;
  /// What the file's fields call each element.
  std::vector<std::int64_t> numbers;
  /// The other numbers of elements that were repeated.
  std::vector<std::pair<std::int64_t, Index>> aliases;
  std::int64_t high_order = 0;

  /// Ends the element made of the items appended since the last call.
  void close(CellType type, int tag, std::int64_t number) {
    close_checked(items);
    types.push_back(type);
    tags.push_back(tag);
    numbers.push_back(number);
  }
};

class Elements {
public:
  std::vector<std::array<double, 3>> vertices;
  IndexLists polyhedron_faces;
  std::array<ElementLayer, 4> layers;
  /// By dimension and number.
  std::map<std::pair<int, int>, std::string> group_names;

  /// The tag that stands for this set of groups. The empty set has 0.
  int tag_for(std::vector<int> groups);

  /// That of the cells. Refuses a file without any.
  int dimension() const;

  /// Makes one element of those that differ only in their groups, or in their copy.
  void merge_repeats(int dimension);

  /// Moves the mesh into `source`. The layers keep their numbers.
  void move_into(MeshSource& source);

private:
  std::vector<Group> groups_of(int dimension, std::vector<std::string>& warnings) const;

  std::map<std::vector<int>, int> tags_{{{}, 0}};
  std::vector<std::vector<int>> group_sets_ = std::vector<std::vector<int>>(1);
};

} // namespace anisoflux::detail
