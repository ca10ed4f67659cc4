#include "tests/mesh/geometry_checks.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

#include <anisoflux/admissibility.hpp>

namespace anisoflux::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Key;
using testing::Pair;
using testing::Pointwise;

std::map<std::string, Connectivity> sample_meshes() {
  return {{"acute", acute_triangles(3)},
          {"delaunay", delaunay_triangles(4, 1)},
          {"right", right_triangles(3)},
          {"quadrilaterals", distorted_quadrilaterals(4, 2)},
          {"hanging", hanging_nodes(3)},
          {"tetrahedra", tetrahedra(3, 3, 0.15)},
          {"hexahedra", distorted_hexahedra(3, 4)},
          {"mixed", mixed_cells(3)},
          {"polyhedra", as_polyhedra(distorted_hexahedra(3, 5), 6)},
          {"mixed polyhedra", as_polyhedra(mixed_cells(3), 7)}};
}

Point rotated(const Point& p) {
  return {(2 * p[0] - p[1] + 2 * p[2]) / 3, (2 * p[0] + 2 * p[1] - p[2]) / 3,
          (-p[0] + 2 * p[1] + 2 * p[2]) / 3};
}

Connectivity one_cell(CellType type, std::vector<Point> vertices,
                      const std::vector<Index>& entries) {
  Connectivity mesh;
  mesh.vertices = std::move(vertices);
  add_cell(mesh, type, entries);
  return mesh;
}

/// A polyhedron of height 1 over a polygon, with its faces in no agreed direction.
Connectivity extruded(const std::vector<Point>& outline) {
  const auto n = static_cast<Index>(outline.size());
  Connectivity mesh;
  IndexLists& faces = mesh.polyhedron_faces;
  for (const double z : {0.0, 1.0}) {
    for (const Point& point : outline) {
      faces.items.push_back(static_cast<Index>(mesh.vertices.size()));
      mesh.vertices.push_back({point[0], point[1], z});
    }
    faces.close_list();
  }
  std::vector<Index> numbers{0, 1};
  for (Index i = 0; i < n; ++i) {
    const Index a = i % 3 == 0 ? i : (i + 1) % n;
    const Index b = i % 3 == 0 ? (i + 1) % n : i;
    numbers.push_back(faces.size());
    faces.items.insert(faces.items.end(), {a, b, b + n, a + n});
    faces.close_list();
  }
  add_cell(mesh, CellType::polyhedron, numbers);
  return mesh;
}

std::vector<Point> letter_u() {
  return {{0, 0, 0}, {3, 0, 0}, {3, 3, 0}, {2, 3, 0}, {2, 1, 0}, {1, 1, 0}, {1, 3, 0}, {0, 3, 0}};
}

TEST(MakeMesh, FillsTheUnitCubeInAnyNumbering) {
  for (const auto& [name, cells] : sample_meshes()) {
    SCOPED_TRACE(name);
    std::vector<Index> old_cells;
    const Mesh mesh = make_mesh(cells);
    const Mesh shuffled = make_mesh(renumbered(cells, 11, &old_cells));
    for (const Mesh& each : {mesh, shuffled}) {
      EXPECT_NEAR(each.volume(), 1, 1e-14);
      EXPECT_LT(identity_defect(each), 1e-13);
      EXPECT_THAT(each.warnings(), IsEmpty());
      EXPECT_THAT(boundary_measures(each), testing::SizeIs(2 * each.dimension()));
      EXPECT_THAT(boundary_measures(each), testing::Each(Pair(testing::_, DoubleNear(1, 1e-14))));
      EXPECT_THAT(Mesh(each.arrays()).warnings(), IsEmpty());
    }
    EXPECT_EQ(shuffled.face_count(), mesh.face_count());
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      EXPECT_THAT(
          fetched(shuffled.arrays().cell_points, cell),
          Pointwise(DoubleNear(1e-11), fetched(mesh.arrays().cell_points, old_cells[cell])));
    }
  }
}

TEST(MakeMesh, IsAccurateAtAnyScaleOffsetTiltAndAspect) {
  struct Placement {
    double scale, offset, aspect, tolerance;
  };
  for (const auto& [name, cells] : sample_meshes()) {
    const Mesh plain = make_mesh(cells);
    const bool admissible = check_admissibility(plain).admissible_when_merged;
    for (const Placement& place : {Placement{1e-6, 0, 1, 1e-12},
                                   {-1e6, 0, 1, 1e-12},
                                   {1, 1e6, 1, 2e-8},
                                   {1, 0, 1e4, 1e-8}}) {
      SCOPED_TRACE(testing::Message() << name << ' ' << place.scale << ' ' << place.offset);
      const Mesh mesh = make_mesh(mapped(cells, [&](const Point& p) {
        const Point q = rotated({p[0], p[1] / place.aspect, p[2]});
        return Point{place.offset + place.scale * q[0], place.offset + place.scale * q[1],
                     place.offset + place.scale * q[2]};
      }));
      const double volume = std::pow(std::abs(place.scale), mesh.dimension()) / place.aspect;
      EXPECT_NEAR(mesh.volume() / volume, 1, place.tolerance);
      EXPECT_LT(identity_defect(mesh), place.tolerance);
      EXPECT_EQ(mesh.face_count(), plain.face_count());
      EXPECT_THAT(mesh.warnings(), IsEmpty());
      if (place.aspect == 1) {
        EXPECT_EQ(check_admissibility(mesh).admissible_when_merged, admissible);
      }
    }
  }
}

TEST(MakeMesh, SplitsFacesThatSinglePrecisionHasWarped) {
  const Connectivity cubes = mapped(distorted_hexahedra(3, 0, 0), rotated);
  EXPECT_EQ(make_mesh(cubes).face_count(), 108);
  const Mesh rounded = make_mesh(mapped(cubes, [](const Point& p) {
    const auto round = [](double x) { return std::round((x + 0.1) * 0x1p23) / 0x1p23; };
    return Point{round(p[0] * 0.7), round(p[1] * 0.9), round(p[2] * 1.3)};
  }));
  EXPECT_GT(rounded.face_count(), 108);
  EXPECT_LT(identity_defect(rounded), 3e-9);
}

TEST(MakeMesh, GivesCircumcentresWhereTheyExist) {
  const auto point_of = [](const Connectivity& cell) {
    return fetched(make_mesh(cell).arrays().cell_points);
  };
  const auto is_near = [](const std::vector<double>& x) { return Pointwise(DoubleNear(1e-13), x); };
  EXPECT_THAT(point_of(one_cell(CellType::triangle, {{5, 0, 0}, {4, 3, 0}, {3, 4, 0}}, {0, 1, 2})),
              is_near({0, 0}));
  EXPECT_THAT(point_of(one_cell(CellType::quadrilateral,
                                {{5, 0, 0}, {3, 4, 0}, {-4, 3, 0}, {0, -5, 0}}, {0, 1, 2, 3})),
              is_near({0, 0}));
  EXPECT_THAT(point_of(extruded({{0, 0, 0}, {4, 0, 0}, {0, 2, 0}})), is_near({2, 1, 0.5}));
  Connectivity skewed =
      one_cell(CellType::quadrilateral, {{0, 0, 0}, {2, 0, 0}, {3, 1, 0}, {1, 1, 0}}, {0, 1, 2, 3});
  EXPECT_THAT(point_of(skewed), is_near({1.5, 0.5}));
  skewed.cell_points = {{1, 0.25, 0}};
  EXPECT_THAT(point_of(skewed), ElementsAre(1, 0.25));
}

TEST(MakeMesh, TakesCellsThatAreNotConvex) {
  const Mesh polygon = make_mesh(one_cell(CellType::polygon, letter_u(), {7, 6, 5, 4, 3, 2, 1, 0}));
  const Mesh polyhedron = make_mesh(extruded(letter_u()));
  for (const Mesh& mesh : {polygon, polyhedron}) {
    EXPECT_NEAR(mesh.volume(), 7, 1e-14);
    EXPECT_NEAR(fetched(mesh.arrays().cell_centroids)[1], 9.5 / 7, 1e-14);
    EXPECT_LT(identity_defect(mesh), 1e-14);
    EXPECT_THAT(mesh.warnings(), IsEmpty());
  }
}

TEST(MakeMesh, OrientsFacesThatMeetOnlyAtHangingNodes) {
  Connectivity mesh = extruded(letter_u());
  // The top becomes a face with its own vertices, as if each hung on the walls' edges.
  for (Index i = 0; i < 8; ++i) {
    mesh.polyhedron_faces.items[8 + i] = static_cast<Index>(mesh.vertices.size());
    mesh.vertices.push_back(Point(mesh.vertices[8 + i]));
  }
  EXPECT_NEAR(make_mesh(mesh).volume(), 7, 1e-14);
  EXPECT_LT(identity_defect(make_mesh(mesh)), 1e-14);
}

TEST(MakeMesh, TakesCollapsedHexahedra) {
  const std::vector<Point> cube = distorted_hexahedra(1, 0, 0).vertices;
  const auto collapsed = [&](const std::vector<Index>& corners) {
    const Mesh mesh = make_mesh(one_cell(CellType::hexahedron, cube, corners));
    EXPECT_LT(identity_defect(mesh), 1e-14);
    return std::pair{mesh.face_count(), mesh.volume()};
  };
  EXPECT_THAT(collapsed({0, 1, 3, 3, 4, 5, 7, 7}), Pair(5, DoubleNear(1.0 / 2, 1e-15)));
  EXPECT_THAT(collapsed({0, 1, 3, 2, 4, 4, 4, 4}), Pair(5, DoubleNear(1.0 / 3, 1e-15)));
  EXPECT_THAT(collapsed({0, 1, 2, 2, 4, 4, 4, 4}), Pair(4, DoubleNear(1.0 / 6, 1e-15)));
}

TEST(MakeMesh, PlacesSegmentsOnAnyLine) {
  Connectivity line = one_cell(CellType::segment, {{0, 0, 0}, {1, 0, 0}, {3, 0, 0}}, {0, 1});
  add_cell(line, CellType::segment, {2, 1});
  EXPECT_THAT(fetched(make_mesh(line).arrays().cell_points), ElementsAre(0.5, 2));
  const Mesh tilted = make_mesh(mapped(line, rotated));
  EXPECT_NEAR(tilted.volume(), 3, 1e-14);
  EXPECT_LT(identity_defect(tilted), 1e-14);
  EXPECT_THAT(boundary_measures(tilted), ElementsAre(Pair("xmax", 1), Pair("xmin", 1)));
  EXPECT_THAT(detail::describe_cell({}, tilted, 1), testing::HasSubstr("1.333333333, -0.6666"));
}

TEST(MakeMesh, KeepsTheCoordinatesOfAPlaneAlongTheAxes) {
  const Connectivity square = distorted_quadrilaterals(1, 0);
  const Mesh raised = make_mesh(mapped(square, [](const Point& p) {
    return Point{p[0] + 2, p[1], 7};
  }));
  EXPECT_THAT(fetched(raised.arrays().cell_points), ElementsAre(2.5, 0.5));
  EXPECT_FALSE(detail::data_of(raised).frame.tilted);
  const Mesh upright = make_mesh(mapped(square, [](const Point& p) {
    return Point{p[0], 7, p[1] + 2};
  }));
  EXPECT_THAT(fetched(upright.arrays().cell_points), ElementsAre(0.5, 2.5));
  EXPECT_THAT(boundary_measures(upright),
              ElementsAre(Key("xmax"), Key("xmin"), Key("zmax"), Key("zmin")));
}

TEST(MakeMesh, NamesBoundariesAsTheyAreTagged) {
  Connectivity cells = distorted_quadrilaterals(2, 0, 0);
  cells.tagged_faces = {{0, 2, 4, 6, 8, 10}, {1, 0, 1, 2, 2, 1, 1, 4, 0, 8}};
  cells.face_tags = {1, 1, 2, 3, 2};
  cells.boundaries = {{"floor", {1}}, {"drain", {2}}, {"interface", {3}}};
  const Mesh mesh = make_mesh(cells);
  EXPECT_THAT(boundary_measures(mesh), ElementsAre(Pair("drain", 0.5), Pair("floor", 1)));
  EXPECT_THAT(mesh.warnings(),
              ElementsAre(testing::HasSubstr("drain"), testing::HasSubstr("interface")));
  cells.boundaries = {{"interface", {3}}};
  EXPECT_THAT(boundary_measures(make_mesh(cells)), testing::Contains(Pair("ymin", 1)));
}

} // namespace
} // namespace anisoflux::test
