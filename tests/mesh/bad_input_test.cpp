#include "tests/mesh/geometry_checks.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace anisoflux::test {
namespace {

auto building(const Connectivity& cells) {
  return [cells] { make_mesh(cells); };
}

auto warns_of(const char* cause) {
  return testing::ElementsAre(
      testing::AllOf(testing::HasSubstr("inner wall"), testing::HasSubstr(cause)));
}

/// The mesh and a copy of another, moved along x, with no vertex in common.
Connectivity side_by_side(Connectivity mesh, const Connectivity& other, double shift) {
  const auto first = static_cast<Index>(mesh.vertices.size());
  for (const Point& point : other.vertices) {
    mesh.vertices.push_back({point[0] + shift, point[1], point[2]});
  }
  for (Index cell = 0; cell < other.cells.size(); ++cell) {
    std::vector<Index> corners;
    for (Index i = other.cells.offsets[cell]; i < other.cells.offsets[cell + 1]; ++i) {
      corners.push_back(first + other.cells.items[i]);
    }
    add_cell(mesh, other.cell_types[cell], corners);
  }
  return mesh;
}

TEST(BadCells, AreRefusedForTheirLists) {
  EXPECT_THAT(building({}), is_refused_with("no cells"));
  Connectivity mesh = right_triangles(2);
  mesh.cells.items[4] = 9;
  EXPECT_THAT(building(mesh), is_refused_with("cell 1", "vertex 9", "out of range"));
  mesh = right_triangles(2);
  mesh.vertices[4][1] = detail::not_a_number;
  EXPECT_THAT(building(mesh), is_refused_with("vertex 4", "not finite"));
  mesh = right_triangles(2);
  mesh.cells.offsets[2] = 100;
  EXPECT_THAT(building(mesh), is_refused_with("offsets"));
  mesh = right_triangles(2);
  mesh.cell_tags = {1};
  EXPECT_THAT(building(mesh), is_refused_with("8 cells", "1 cell_tags"));
  mesh = right_triangles(2);
  mesh.cell_types[3] = CellType::quadrilateral;
  EXPECT_THAT(building(mesh), is_refused_with("cell 3", "3 vertices", "has 4"));
  mesh = right_triangles(2);
  add_cell(mesh, CellType::segment, {0, 1});
  EXPECT_THAT(building(mesh), is_refused_with("mixes dimensions", "cell 8"));
}

TEST(BadCells, AreRefusedForTheirShape) {
  Connectivity mesh = right_triangles(2);
  add_cell(mesh, CellType::triangle, {0, 1, 2});
  EXPECT_THAT(building(mesh), is_refused_with("cell 8 at (0.5, 0)", "zero measure"));
  mesh = tetrahedra(1);
  add_cell(mesh, CellType::tetrahedron, {0, 1, 2, 3});
  EXPECT_THAT(building(mesh), is_refused_with("cell 6", "zero measure"));
  for (Connectivity twisted : {distorted_quadrilaterals(2, 1), distorted_hexahedra(1, 1)}) {
    std::swap(twisted.cells.items[2], twisted.cells.items[3]);
    EXPECT_THAT(building(twisted), is_refused_with("cell 0", "tangled"));
  }
  mesh = right_triangles(2);
  mesh.vertices[4] = {0.9, -0.2, 0};
  EXPECT_THAT(building(mesh), is_refused_with("inverted"));
  mesh.vertices[4] = {0.5, 0.5, 0.01};
  EXPECT_THAT(building(mesh), is_refused_with("off the plane", "curved surface"));
  mesh = as_polyhedra(distorted_hexahedra(1, 0), 1);
  mesh.cells = {{0, 5}, {0, 1, 2, 3, 4}};
  EXPECT_THAT(building(mesh), is_refused_with("cell 0", "not closed"));
}

TEST(BadCells, AreRefusedWhereTheyOverlap) {
  Connectivity mesh = right_triangles(2);
  add_cell(mesh, CellType::triangle, {4, 1, 0});
  EXPECT_THAT(building(mesh), is_refused_with("cell 8", "duplicates cell 0"));
  mesh = distorted_hexahedra(1, 0);
  add_cell(mesh, CellType::hexahedron, std::vector<Index>(mesh.cells.items));
  EXPECT_THAT(building(mesh), is_refused_with("cell 1", "duplicates cell 0"));
  mesh = right_triangles(1);
  mesh.vertices.push_back({2, 0, 0});
  add_cell(mesh, CellType::triangle, {0, 3, 4});
  EXPECT_THAT(building(mesh), is_refused_with("(0.5, 0.5)", "three cells", "0, 1 and 2"));
  EXPECT_THAT(building(side_by_side(tetrahedra(1), tetrahedra(1), 0)), is_refused_with("overlaps"));
}

TEST(InnerWalls, GetAWarningThatNamesTheCause) {
  const auto warnings = [](const Connectivity& left, const Connectivity& right, double shift) {
    return make_mesh(side_by_side(left, right, shift)).warnings();
  };
  EXPECT_THAT(warnings(right_triangles(2), right_triangles(2), 1), warns_of("not merged"));
  EXPECT_THAT(warnings(tetrahedra(2), tetrahedra(2), 1 + 1e-7), warns_of("not merged"));
  EXPECT_THAT(warnings(right_triangles(1), right_triangles(2), 1), warns_of("hanging nodes"));
  EXPECT_THAT(warnings(mixed_cells(1), tetrahedra(2), 1), warns_of("hanging nodes"));
  EXPECT_THAT(warnings(tetrahedra(2), tetrahedra(2), 1.01), testing::IsEmpty());
}

TEST(InnerWalls, AreFoundOnCurves) {
  const auto bent = [](const Point& x) {
    return Point{x[0] + 0.1 * x[1] * (1 - x[1]), x[1], x[2]};
  };
  for (const Connectivity& halves : {side_by_side(right_triangles(2), right_triangles(4), 1),
                                     side_by_side(tetrahedra(2), tetrahedra(3), 1)}) {
    EXPECT_THAT(make_mesh(mapped(halves, bent)).warnings(), warns_of("do not match"));
  }
}

/// Two segments, as a host code might hand them over.
struct CallerArrays {
  std::vector<double> points{0.5, 1.5};
  std::vector<double> measures{1, 1};
  std::vector<Index> face_cells{0, 0, 1, no_cell, 1, no_cell};
  std::vector<double> areas{1, 1, 1};
  std::vector<double> normals{-1, 1, 1};
  std::vector<double> centres{0, 1, 2};
  std::vector<Index> offsets;
  std::vector<Index> faces;

  MeshArrays on_device() const {
    const char* const label = "anisoflux::test::arrays";
    MeshArrays arrays;
    arrays.cell_points = detail::to_device({}, label, points, 1);
    arrays.cell_measures = detail::to_device({}, label, measures);
    arrays.face_cells = detail::to_device({}, label, face_cells, 2);
    arrays.face_measures = detail::to_device({}, label, areas);
    arrays.face_normals = detail::to_device({}, label, normals, 1);
    arrays.face_centroids = detail::to_device({}, label, centres, 1);
    arrays.cell_face_offsets = detail::to_device({}, label, offsets);
    arrays.cell_faces = detail::to_device({}, label, faces);
    return arrays;
  }
};

template <class T>
auto building_with(std::vector<T> CallerArrays::*member, const std::vector<T>& values,
                   CallerArrays arrays = {}) {
  arrays.*member = values;
  return [arrays] { return Mesh(arrays.on_device()); };
}

TEST(CallerViews, AreSharedAndCompleted) {
  const MeshArrays arrays = CallerArrays{}.on_device();
  const Mesh mesh(arrays);
  EXPECT_EQ(mesh.arrays().face_normals.data(), arrays.face_normals.data());
  EXPECT_EQ(mesh.arrays().cell_centroids.data(), arrays.cell_points.data());
  EXPECT_THAT(fetched(mesh.arrays().cell_faces), testing::ElementsAre(0, 1, 1, 2));
  EXPECT_THAT(fetched(mesh.boundary_faces()), testing::ElementsAre(0, 2));
  EXPECT_EQ(mesh.volume(), 2);
  EXPECT_THAT(mesh.warnings(), testing::IsEmpty());
}

TEST(CallerViews, AreChecked) {
  using Given = CallerArrays;
  EXPECT_THAT(building_with(&Given::areas, {1, 1}), is_refused_with("face_measures", "2 rows"));
  EXPECT_THAT(building_with(&Given::measures, {1, 0}), is_refused_with("cell 1", "positive"));
  EXPECT_THAT(building_with(&Given::centres, {0, detail::infinity, 2}),
              is_refused_with("row 1", "face_centroids"));
  EXPECT_THAT(building_with(&Given::normals, {-1, 2, 1}), is_refused_with("face 1", "unit"));
  EXPECT_THAT(building_with(&Given::normals, {-1, 1, -1}), is_refused_with("cell 1", "not closed"));
  EXPECT_THAT(building_with(&Given::normals, {1, -1, -1}), is_refused_with("inside out"));
  EXPECT_THAT(building_with(&Given::face_cells, {0, 0, 1, -1, 2, -1}), is_refused_with("face 1"));
  EXPECT_THAT(building_with(&Given::measures, {1, 2})().warnings(),
              testing::ElementsAre(testing::HasSubstr("cell 1")));
  Given listed;
  listed.offsets = {0, 2, 4};
  EXPECT_NO_THROW(building_with(&Given::faces, {1, 0, 2, 1}, listed)());
  EXPECT_THAT(building_with(&Given::faces, {0, 1, 0, 2}, listed), is_refused_with("cell 1"));
  EXPECT_THAT(building_with(&Given::faces, {0, 0, 1, 2}, listed), is_refused_with("twice"));
  EXPECT_THAT(building_with(&Given::faces, {0, 1, 1}, listed), is_refused_with("offsets"));
  listed.offsets = {0, 2, 3};
  EXPECT_THAT(building_with(&Given::faces, {0, 1, 1}, listed), is_refused_with("face 2"));
}

} // namespace
} // namespace anisoflux::test
