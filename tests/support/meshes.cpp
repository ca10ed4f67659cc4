#include "tests/support/meshes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

namespace anisoflux::test {
namespace {

/// The (n + 1)^dimension vertices of a grid, x fastest, the inner ones moved at random.
Connectivity grid_vertices(int dimension, int n, unsigned seed = 0, double distortion = 0) {
  std::mt19937 random(seed);
  Connectivity mesh;
  const int count = (n + 1) * (n + 1) * (dimension == 3 ? n + 1 : 1);
  for (int vertex = 0; vertex < count; ++vertex) {
    const std::array<int, 3> at{vertex % (n + 1), vertex / (n + 1) % (n + 1),
                                vertex / (n + 1) / (n + 1)};
    const bool is_inner =
        std::all_of(at.begin(), at.begin() + dimension, [&](int i) { return i % n != 0; });
    Point point{};
    for (int axis = 0; axis < dimension; ++axis) {
      const double move = distortion * (static_cast<double>(random()) / 2147483648.0 - 1);
      point[axis] = (at[axis] + (is_inner ? move : 0)) / n;
    }
    mesh.vertices.push_back(point);
  }
  return mesh;
}

std::vector<Index> square_corners(int n, int square) {
  const Index first = square % n + square / n * (n + 1);
  return {first, first + 1, first + n + 2, first + n + 1};
}

std::vector<Index> cube_corners(int n, int cube) {
  const Index layer = (n + 1) * (n + 1);
  std::vector<Index> corners = square_corners(n, cube % (n * n));
  for (int i = 0; i < 4; ++i) {
    corners[i] += cube / (n * n) * layer;
    corners.push_back(corners[i] + layer);
  }
  return corners;
}

using Positions = std::vector<std::vector<int>>;

std::vector<Index> picked(const Index* corners, const std::vector<int>& positions) {
  std::vector<Index> entries(positions.size());
  std::transform(positions.begin(), positions.end(), entries.begin(),
                 [&](int position) { return corners[position]; });
  return entries;
}

void add_cells(Connectivity& mesh, CellType type, const std::vector<Index>& corners,
               const Positions& cells) {
  for (const auto& positions : cells) {
    add_cell(mesh, type, picked(corners.data(), positions));
  }
}

Positions faces_of(CellType type) {
  switch (type) {
  case CellType::tetrahedron:
    return {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}};
  case CellType::prism:
    return {{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}};
  case CellType::pyramid:
    return {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}};
  default:
    return {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
  }
}

/// Numbers the points of a fine lattice as they are first used.
class LatticeVertices {
public:
  LatticeVertices(Connectivity& mesh, int steps) : mesh_(mesh), steps_(steps) {}

  Index operator()(int i, int j) {
    const auto [entry, is_new] =
        numbers_.try_emplace({i, j}, static_cast<Index>(mesh_.vertices.size()));
    if (is_new) {
      mesh_.vertices.push_back({i / steps_, j / steps_, 0});
    }
    return entry->second;
  }

private:
  Connectivity& mesh_;
  double steps_;
  std::map<std::pair<int, int>, Index> numbers_;
};

double angle_at(const Point& apex, const Point& a, const Point& b) {
  const double ax = a[0] - apex[0];
  const double ay = a[1] - apex[1];
  const double bx = b[0] - apex[0];
  const double by = b[1] - apex[1];
  return std::atan2(std::abs(ax * by - ay * bx), ax * bx + ay * by);
}

/// One sweep towards a Delaunay triangulation. Returns whether it changed anything.
bool flip_edges(Connectivity& mesh) {
  std::vector<Index>& items = mesh.cells.items;
  const auto after = [](Index corner, int steps) { return corner / 3 * 3 + (corner + steps) % 3; };
  std::map<std::pair<Index, Index>, Index> opposite_corners;
  std::vector<bool> flipped(mesh.cell_types.size(), false);
  bool changed = false;
  for (Index corner = 0; corner < static_cast<Index>(items.size()); ++corner) {
    const Index a = items[after(corner, 1)];
    const Index b = items[after(corner, 2)];
    const Index other = opposite_corners.try_emplace(std::minmax(a, b), corner).first->second;
    if (other == corner || flipped[corner / 3] || flipped[other / 3]) {
      continue;
    }
    const auto angle = [&](Index at) {
      return angle_at(mesh.vertices[items[at]], mesh.vertices[a], mesh.vertices[b]);
    };
    if (angle(corner) + angle(other) > std::acos(-1.0)) {
      items[after(corner, 2)] = items[other];
      items[after(other, items[after(other, 1)] == a ? 1 : 2)] = items[corner];
      flipped[corner / 3] = flipped[other / 3] = changed = true;
    }
  }
  return changed;
}

std::vector<Index> shuffled_numbers(std::size_t count, std::mt19937& random) {
  std::vector<Index> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (std::size_t i = count; i > 1; --i) {
    std::swap(numbers[i - 1], numbers[random() % i]);
  }
  return numbers;
}

} // namespace

void add_cell(Connectivity& mesh, CellType type, const std::vector<Index>& entries) {
  mesh.cell_types.push_back(type);
  mesh.cells.items.insert(mesh.cells.items.end(), entries.begin(), entries.end());
  mesh.cells.close_list();
}

Connectivity acute_triangles(int n) {
  // A square of side 20 in eight acute triangles, mirrored from row to row.
  const std::vector<std::pair<int, int>> tile{{0, 0},   {10, 0}, {20, 0}, {20, 20},
                                              {10, 20}, {0, 20}, {9, 4},  {11, 4}};
  Connectivity mesh;
  LatticeVertices vertex(mesh, 20 * n);
  for (int square = 0; square < n * n; ++square) {
    const int row = square / n;
    std::vector<Index> corners;
    corners.reserve(tile.size());
    for (const auto& [i, j] : tile) {
      corners.push_back(vertex(20 * (square % n) + i, 20 * row + (row % 2 == 0 ? j : 20 - j)));
    }
    add_cells(
        mesh, CellType::triangle, corners,
        {{0, 1, 6}, {1, 7, 6}, {1, 2, 7}, {2, 3, 7}, {3, 4, 7}, {4, 6, 7}, {4, 5, 6}, {5, 0, 6}});
  }
  return mesh;
}

Connectivity delaunay_triangles(int n, unsigned seed) {
  // The acute mesh with its vertices moved, and then edges flipped until none needs it. Those near
  // the boundary stay, or a circumcentre could leave the square.
  Connectivity mesh = acute_triangles(n);
  std::mt19937 random(seed);
  for (Point& point : mesh.vertices) {
    const double margin = std::min({point[0], point[1], 1 - point[0], 1 - point[1]});
    for (int axis = 0; axis < 2 && margin > 0.46 / n; ++axis) {
      point[axis] += 0.04 / n * (static_cast<double>(random()) / 2147483648.0 - 1);
    }
  }
  while (flip_edges(mesh)) {
  }
  return mesh;
}

Connectivity right_triangles(int n) {
  Connectivity mesh = grid_vertices(2, n);
  for (int square = 0; square < n * n; ++square) {
    add_cells(mesh, CellType::triangle, square_corners(n, square), {{0, 1, 2}, {0, 2, 3}});
  }
  return mesh;
}

Connectivity distorted_quadrilaterals(int n, unsigned seed, double distortion) {
  Connectivity mesh = grid_vertices(2, n, seed, distortion);
  for (int square = 0; square < n * n; ++square) {
    add_cell(mesh, CellType::quadrilateral, square_corners(n, square));
  }
  return mesh;
}

Connectivity hanging_nodes(int n) {
  const std::vector<std::pair<int, int>> ring{{0, 0}, {1, 0}, {2, 0}, {2, 1},
                                              {2, 2}, {1, 2}, {0, 2}, {0, 1}};
  Connectivity mesh;
  LatticeVertices vertex(mesh, 2 * n);
  for (int square = 0; square < n * n; ++square) {
    const int x = 2 * (square % n);
    const int y = 2 * (square / n);
    std::vector<Index> corners;
    corners.reserve(ring.size() + 1);
    for (const auto& [i, j] : ring) {
      corners.push_back(vertex(x + i, y + j));
    }
    if ((x + y) % 4 == 0) {
      corners.push_back(vertex(x + 1, y + 1));
      add_cells(mesh, CellType::quadrilateral, corners,
                {{0, 1, 8, 7}, {1, 2, 3, 8}, {8, 3, 4, 5}, {7, 8, 5, 6}});
    } else {
      add_cell(mesh, CellType::polygon, corners);
    }
  }
  return mesh;
}

Connectivity tetrahedra(int n, unsigned seed, double distortion) {
  Connectivity mesh = grid_vertices(3, n, seed, distortion);
  const Positions cells{{0, 1, 2, 6}, {0, 2, 3, 6}, {0, 3, 7, 6},
                        {0, 7, 4, 6}, {0, 4, 5, 6}, {0, 5, 1, 6}};
  for (int cube = 0; cube < n * n * n; ++cube) {
    add_cells(mesh, CellType::tetrahedron, cube_corners(n, cube), cells);
  }
  return mesh;
}

Connectivity distorted_hexahedra(int n, unsigned seed, double distortion) {
  Connectivity mesh = grid_vertices(3, n, seed, distortion);
  for (int cube = 0; cube < n * n * n; ++cube) {
    add_cell(mesh, CellType::hexahedron, cube_corners(n, cube));
  }
  return mesh;
}

Connectivity mixed_cells(int n) {
  Connectivity mesh = grid_vertices(3, n);
  for (int cube = 0; cube < n * n * n; ++cube) {
    std::vector<Index> corners = cube_corners(n, cube);
    const int kind = (cube % n + cube / n % n) % 3;
    if (kind == 0) {
      add_cell(mesh, CellType::hexahedron, corners);
    } else if (kind == 1) {
      add_cells(mesh, CellType::prism, corners, {{0, 1, 2, 4, 5, 6}, {0, 2, 3, 4, 6, 7}});
    } else {
      const Point low = mesh.vertices[corners[0]];
      corners.push_back(static_cast<Index>(mesh.vertices.size()));
      mesh.vertices.push_back({low[0] + 0.5 / n, low[1] + 0.5 / n, low[2] + 0.5 / n});
      Positions pyramids = faces_of(CellType::hexahedron);
      for (auto& pyramid : pyramids) {
        pyramid.push_back(8);
      }
      add_cells(mesh, CellType::pyramid, corners, pyramids);
    }
  }
  return mesh;
}

Connectivity as_polyhedra(const Connectivity& mesh, unsigned seed) {
  std::mt19937 random(seed);
  Connectivity result = mesh;
  result.cell_types.clear();
  result.cells = {};
  IndexLists& faces = result.polyhedron_faces;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    std::vector<Index> numbers;
    for (const auto& positions : faces_of(mesh.cell_types[cell])) {
      std::vector<Index> face = picked(&mesh.cells.items[mesh.cells.offsets[cell]], positions);
      if (random() % 2 == 0) {
        std::reverse(face.begin(), face.end());
      }
      numbers.push_back(faces.size());
      faces.items.insert(faces.items.end(), face.begin(), face.end());
      faces.close_list();
    }
    add_cell(result, CellType::polyhedron, numbers);
  }
  return result;
}

Connectivity renumbered(const Connectivity& mesh, unsigned seed, std::vector<Index>* old_cells) {
  std::mt19937 random(seed);
  const std::vector<Index> new_vertices = shuffled_numbers(mesh.vertices.size(), random);
  const std::vector<Index> order = shuffled_numbers(mesh.cell_types.size(), random);
  const auto renumber = [&](std::vector<Index>& vertices) {
    for (Index& vertex : vertices) {
      vertex = new_vertices[vertex];
    }
  };
  Connectivity result = mesh;
  for (std::size_t vertex = 0; vertex < mesh.vertices.size(); ++vertex) {
    result.vertices[new_vertices[vertex]] = mesh.vertices[vertex];
  }
  renumber(result.polyhedron_faces.items);
  renumber(result.tagged_faces.items);
  result.cell_types.clear();
  result.cells = {};
  result.cell_tags.clear();
  result.cell_points.clear();
  for (const Index cell : order) {
    std::vector<Index> entries(mesh.cells.items.begin() + mesh.cells.offsets[cell],
                               mesh.cells.items.begin() + mesh.cells.offsets[cell + 1]);
    if (mesh.cell_types[cell] != CellType::polyhedron) {
      renumber(entries);
    }
    add_cell(result, mesh.cell_types[cell], entries);
    if (!mesh.cell_tags.empty()) {
      result.cell_tags.push_back(mesh.cell_tags[cell]);
    }
    if (!mesh.cell_points.empty()) {
      result.cell_points.push_back(mesh.cell_points[cell]);
    }
  }
  if (old_cells != nullptr) {
    *old_cells = order;
  }
  return result;
}

Connectivity mapped(Connectivity mesh, const std::function<Point(const Point&)>& map) {
  for (auto* points : {&mesh.vertices, &mesh.cell_points}) {
    std::transform(points->begin(), points->end(), points->begin(), map);
  }
  return mesh;
}

} // namespace anisoflux::test
