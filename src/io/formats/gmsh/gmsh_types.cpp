#include "io/formats/gmsh/gmsh_types.hpp"

#include <initializer_list>

namespace anisoflux::detail {

GmshType find_gmsh_type(std::int64_t type) {
  static constexpr auto types = [] {
    std::array<GmshType, 138> table{};
    const auto add = [&table](ElementShape shape, std::initializer_list<int> numbers,
                              std::initializer_list<int> nodes) {
      for (std::size_t i = 0; i < numbers.size(); ++i) {
        table[numbers.begin()[i]] = {shape, nodes.begin()[i]};
      }
    };
    add(shapes::segment, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {2, 3, 4, 5, 6, 7, 8, 9, 10, 11});
    add(shapes::triangle, {2, 9, 20, 21, 22, 23, 24, 25, 42, 43, 44, 45, 46, 52, 53, 54, 55, 56},
        {3, 6, 9, 10, 12, 15, 15, 21, 28, 36, 45, 55, 66, 18, 21, 24, 27, 30});
    add(shapes::quadrilateral,
        {3, 10, 16, 36, 37, 38, 39, 40, 41, 47, 48, 49, 50, 51, 57, 58, 59, 60, 61},
        {4, 9, 8, 16, 25, 36, 12, 16, 20, 49, 64, 81, 100, 121, 24, 28, 32, 36, 40});
    add(shapes::tetrahedron,
        {4, 11, 29, 30, 31, 32, 33, 71, 72, 73, 74, 75, 79, 80, 81, 82, 83, 137},
        {4, 10, 20, 35, 56, 22, 28, 84, 120, 165, 220, 286, 34, 40, 46, 52, 58, 16});
    add(shapes::hexahedron,
        {5, 12, 17, 92, 93, 94, 95, 96, 97, 98, 99, 100, 101, 102, 103, 104, 105},
        {8, 27, 20, 64, 125, 216, 343, 512, 729, 1000, 32, 44, 56, 68, 80, 92, 104});
    add(shapes::prism,
        {6, 13, 18, 90, 91, 106, 107, 108, 109, 110, 111, 112, 113, 114, 115, 116, 117},
        {6, 18, 15, 40, 75, 126, 196, 288, 405, 550, 24, 33, 42, 51, 60, 69, 78});
    add(shapes::pyramid,
        {7, 14, 19, 118, 119, 120, 121, 122, 123, 124, 125, 126, 127, 128, 129, 130, 131},
        {5, 14, 13, 30, 55, 91, 140, 204, 285, 385, 21, 29, 37, 45, 53, 61, 69});
    add(shapes::point, {15}, {1});
    return table;
  }();
  return static_cast<std::uint64_t>(type) < types.size() ? types[type] : GmshType{};
}

} // namespace anisoflux::detail
