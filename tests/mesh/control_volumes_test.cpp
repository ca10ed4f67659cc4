#include "mesh/control_volumes.hpp"
#include "tests/mesh/geometry_checks.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

#include <anisoflux/admissibility.hpp>

#include <numeric>
#include <utility>

namespace anisoflux::test {
namespace {

Array<Index> sent(const std::vector<Index>& values) {
  return detail::to_device({}, "anisoflux::test::indices", values);
}

detail::ControlVolumes merged(const Mesh& mesh) {
  return detail::make_control_volumes(
      {}, mesh,
      detail::connected_pieces({}, mesh, detail::faces_between_coincident_points({}, mesh)));
}

/// Every map must lead from the volumes back to the same things in the caller's mesh.
void expect_faithful(const Mesh& mesh, const detail::ControlVolumes& volumes) {
  const MeshArrays& arrays = volumes.mesh.arrays();
  EXPECT_THAT(Mesh(arrays).warnings(), testing::IsEmpty());
  EXPECT_LT(identity_defect(volumes.mesh), 1e-12);
  const auto volume_of = fetched(volumes.volume_of_cell);
  const auto offsets = fetched(volumes.member_offsets);
  const auto members = fetched(volumes.members);
  for (Index volume = 0; volume < volumes.mesh.cell_count(); ++volume) {
    ASSERT_EQ(fetched(arrays.cell_points, volume),
              fetched(mesh.arrays().cell_points, members[offsets[volume]]));
    for (Index entry = offsets[volume]; entry < offsets[volume + 1]; ++entry) {
      ASSERT_EQ(volume_of[members[entry]], volume);
    }
  }
  for (Index face = 0; face < volumes.mesh.face_count(); ++face) {
    const Index origin = fetched(volumes.face_origin, face);
    auto cells = fetched(mesh.arrays().face_cells, origin);
    for (Index& cell : cells) {
      cell = cell == no_cell ? no_cell : volume_of[cell];
    }
    if (fetched(volumes.face_sign, face) < 0) {
      std::swap(cells[0], cells[1]);
    }
    ASSERT_EQ(fetched(arrays.face_cells, face), cells);
  }
}

TEST(Admissibility, HoldsOnBoxesAndDelaunayTriangles) {
  const Admissibility box = check_admissibility(make_box({{2, 2}, {}, {6, 8}}));
  EXPECT_TRUE(box.admissible);
  EXPECT_DOUBLE_EQ(box.regularity, 1.5 / 5);
  const Mesh periodic = make_box({{2, 3}, {}, {}, {}, {true, true}});
  EXPECT_TRUE(check_admissibility(Mesh(periodic.arrays())).admissible);

  const Admissibility acute = check_admissibility(make_mesh(acute_triangles(3)));
  EXPECT_TRUE(acute.admissible);
  EXPECT_GT(acute.regularity, 0);
  EXPECT_EQ(acute.points_outside, 0);
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Admissibility obtuse = check_admissibility(make_mesh(delaunay_triangles(6, seed)));
    EXPECT_TRUE(obtuse.admissible);
    EXPECT_LT(obtuse.regularity, 0);
    EXPECT_GT(obtuse.points_outside, 0);
  }
}

TEST(Admissibility, GivesTheRegularityOfAnEquilateralTriangle) {
  Connectivity mesh;
  mesh.vertices = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  add_cell(mesh, CellType::triangle, {0, 1, 2});
  EXPECT_NEAR(check_admissibility(make_mesh(mesh)).regularity, 1 / std::sqrt(12.0), 1e-15);
}

TEST(Admissibility, NamesTheWorstFaces) {
  const auto worst = [](const Connectivity& cells) {
    const Admissibility result = check_admissibility(make_mesh(cells));
    EXPECT_FALSE(result.admissible);
    return result.worst_faces.empty() ? "" : result.worst_faces.front().description;
  };
  Connectivity squares = distorted_quadrilaterals(2, 0, 0);
  squares.cell_points = {{0.25, 0.25, 0}, {0.75, 0.25, 0}, {0.25, 0.75, 0}, {0.76, 0.95, 0}};
  EXPECT_THAT(worst(squares),
              testing::EndsWith("(0.5, 0.75), between cells 2 and 3: the line "
                                "between their points is 21.4 degrees off its normal"));
  EXPECT_EQ(check_admissibility(make_mesh(squares)).inadmissible_faces, 2);
  EXPECT_THAT(worst(right_triangles(2)), testing::HasSubstr("coincide"));
  EXPECT_THAT(worst(distorted_quadrilaterals(3, 1, 1e-6)), testing::HasSubstr("degrees"));
  Connectivity corner;
  corner.vertices = {{0, 0, 0}, {0.7, 0.1, 0}, {-0.03, 0.21, 0}};
  add_cell(corner, CellType::triangle, {0, 1, 2});
  EXPECT_THAT(worst(corner), testing::HasSubstr("lies on it"));
  EXPECT_FALSE(check_admissibility(make_mesh(hanging_nodes(2))).admissible_when_merged);
}

TEST(Admissibility, SurvivesThinTiltedCells) {
  const auto thin = [](const Point& p) {
    return Point{0.6 * p[0] - 0.8e-4 * p[1], 0.8 * p[0] + 0.6e-4 * p[1], p[2]};
  };
  for (const Connectivity& cells :
       {distorted_quadrilaterals(5, 0, 0), distorted_hexahedra(3, 0, 0)}) {
    EXPECT_TRUE(check_admissibility(make_mesh(mapped(cells, thin))).admissible);
  }
  const auto flat = [](const Point& p) { return Point{p[0], 1e-4 * p[1], p[2]}; };
  for (const Connectivity& cells : {right_triangles(7), tetrahedra(3)}) {
    const Mesh mesh = make_mesh(renumbered(mapped(cells, flat), 1));
    EXPECT_TRUE(check_admissibility(mesh).admissible_when_merged);
  }
}

TEST(ConnectedPieces, AgreeWithASerialSweep) {
  const Mesh mesh = make_mesh(renumbered(right_triangles(20), 3));
  const auto cells = fetched(mesh.arrays().face_cells);
  std::vector<Index> joins(mesh.face_count());
  std::vector<Index> lowest(mesh.cell_count());
  std::iota(lowest.begin(), lowest.end(), 0);
  for (bool changed = true; std::exchange(changed, false);) {
    for (Index face = 0; face < mesh.face_count(); ++face) {
      joins[face] = face * face % 7 < 3 ? 1 : 0;
      const Index a = cells[face];
      const Index b = cells[mesh.face_count() + face];
      if (joins[face] != 0 && b != no_cell && lowest[a] != lowest[b]) {
        lowest[a] = lowest[b] = std::min(lowest[a], lowest[b]);
        changed = true;
      }
    }
  }
  EXPECT_EQ(fetched(detail::connected_pieces({}, mesh, sent(joins))), lowest);
  EXPECT_EQ(fetched(detail::connected_pieces({}, make_box({{200000}}), {})),
            std::vector<Index>(200000, 0));
}

TEST(ControlVolumes, MergeCellsThatShareTheirPoint) {
  for (const auto& [cells, count] : {std::pair{right_triangles(12), 144}, {tetrahedra(3), 27}}) {
    const Mesh mesh = make_mesh(renumbered(cells, 5));
    EXPECT_FALSE(detail::is_admissible({}, mesh));
    EXPECT_TRUE(check_admissibility(mesh).admissible_when_merged);
    const detail::ControlVolumes volumes = merged(mesh);
    EXPECT_EQ(volumes.mesh.cell_count(), count);
    EXPECT_TRUE(detail::is_admissible({}, volumes.mesh));
    EXPECT_THAT(
        fetched(volumes.mesh.arrays().cell_centroids),
        testing::Pointwise(testing::DoubleNear(1e-14), fetched(volumes.mesh.arrays().cell_points)));
    EXPECT_NEAR(boundary_measures(volumes.mesh).at("ymax"), 1, 1e-14);
    expect_faithful(mesh, volumes);
  }
}

TEST(ControlVolumes, TurnTheFacesOfCellsLeftOutIntoBoundary) {
  const Mesh mesh = make_box({{3, 2}, {}, {}, {}, {true, false}});
  const auto volumes = detail::make_control_volumes({}, mesh, sent({0, 1, no_cell, 3, 4, 5}));
  EXPECT_THAT(fetched(volumes.volume_of_cell), testing::ElementsAre(0, 1, no_cell, 2, 3, 4));
  const auto tags = fetched(volumes.mesh.arrays().face_tags);
  EXPECT_EQ(std::count(tags.begin(), tags.end(), -1), 3);
  EXPECT_NEAR(boundary_measures(volumes.mesh).at("ymin"), 2.0 / 3, 1e-15);
  EXPECT_TRUE(detail::is_admissible({}, volumes.mesh));
  expect_faithful(mesh, volumes);
  // One rank of several may have no cell left; the solver refuses only if none has.
  const auto none = detail::make_control_volumes({}, mesh, sent(std::vector<Index>(6, no_cell)));
  EXPECT_EQ(none.mesh.cell_count(), 0);
}

TEST(ControlVolumes, ReorderOnlyWhatNeedsIt) {
  EXPECT_TRUE(merged(make_box({{30, 30}})).is_identity());
  EXPECT_TRUE(merged(make_mesh(acute_triangles(16))).is_identity());
  for (const Connectivity& cells : {acute_triangles(16), tetrahedra(8, 1, 0.1)}) {
    const Mesh mesh = make_mesh(renumbered(cells, 9));
    const auto volumes = detail::make_control_volumes({}, mesh, {});
    ASSERT_FALSE(volumes.is_identity());
    expect_faithful(mesh, volumes);
    const auto pairs = fetched(volumes.mesh.arrays().face_cells);
    const Index faces = volumes.mesh.face_count();
    Index near = 0;
    for (Index face = 0; face < faces; ++face) {
      near += std::abs(pairs[face] - pairs[faces + face]) < 64 ? 1 : 0;
    }
    EXPECT_GT(near, 0.6 * faces);
    EXPECT_TRUE(detail::make_control_volumes({}, volumes.mesh, {}).is_identity());
  }
}

} // namespace
} // namespace anisoflux::test
