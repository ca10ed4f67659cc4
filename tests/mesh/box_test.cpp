#include "mesh/box_indexing.hpp"
#include "support/memory.hpp"
#include "tests/mesh/geometry_checks.hpp"
#include "tests/support/expect.hpp"

#include <filesystem>
#include <fstream>
#include <random>

namespace anisoflux::test {
namespace {

using testing::ElementsAre;
using testing::Pair;

auto making(const Box& box) {
  return [box] { make_box(box); };
}

TEST(Box, IsSoundInEveryDimensionPeriodicOrNot) {
  for (int dimension = 1; dimension <= max_dimension; ++dimension) {
    for (const bool periodic : {false, true}) {
      SCOPED_TRACE(testing::Message() << dimension << (periodic ? " periodic" : ""));
      Box box;
      for (int axis = 0; axis < dimension; ++axis) {
        box.cells.push_back(axis % 3 == 2 ? 1 : 3 - axis % 3);
        box.periodic.push_back(periodic && axis % 3 != 2 && axis != 3);
      }
      box.min.assign(dimension, -1);
      const Mesh mesh = make_box(box);
      EXPECT_EQ(mesh.volume(), 1 << dimension);
      EXPECT_LT(identity_defect(mesh), 1e-14);
      EXPECT_THAT(Mesh(mesh.arrays()).warnings(), testing::IsEmpty());
      EXPECT_EQ(mesh.arrays().boundaries.size(),
                2U * std::count(box.periodic.begin(), box.periodic.end(), false));
      EXPECT_THAT(boundary_measures(mesh),
                  testing::Each(Pair(testing::_, testing::DoubleNear(mesh.volume() / 2, 1e-12))));

      const detail::BoxIndexing indexing(detail::data_of(mesh).box.value_or(detail::BoxGrid{}));
      const auto faces = fetched(mesh.arrays().cell_faces);
      for (Index face = 0; face < mesh.face_count(); ++face) {
        const auto [cell, axis, side] = indexing.place(face);
        EXPECT_EQ(indexing.face(cell, axis, side), face);
        EXPECT_EQ(faces[2 * (cell * dimension + axis) + side], face);
      }
    }
  }
}

TEST(Box, FollowsCoordinateListsWithXFastest) {
  Box box;
  box.coordinates = {{0, 1, 3}, {10, 14, 16}};
  const Mesh mesh = make_box(box);
  EXPECT_THAT(fetched(mesh.arrays().cell_points), ElementsAre(0.5, 2, 0.5, 2, 12, 12, 15, 15));
  EXPECT_THAT(fetched(mesh.arrays().cell_measures), ElementsAre(4, 8, 2, 4));
  EXPECT_THAT(boundary_measures(mesh),
              ElementsAre(Pair("xmax", 6), Pair("xmin", 6), Pair("ymax", 3), Pair("ymin", 3)));
  EXPECT_EQ(detail::describe_cell({}, mesh, 1), "cell 1 at (2, 12)");
  EXPECT_EQ(make_box({{1, 1, 1, 1}}).arrays().boundaries.back().name, "x4max");
}

TEST(Box, RefusesWhatIsNoBox) {
  EXPECT_THAT(making({}), is_refused_with("1 to 8"));
  EXPECT_THAT(making({std::vector<Index>(9, 1)}), is_refused_with("1 to 8"));
  EXPECT_THAT(making({{2, 0}}), is_refused_with("at least 1 cell", "axis y"));
  EXPECT_THAT(making({{2, 2}, {0}}), is_refused_with("min has 1"));
  EXPECT_THAT(making({{2}, {1}, {1}}), is_refused_with("min below max"));
  EXPECT_THAT(making({{2}, {detail::not_a_number}}), is_refused_with("finite"));
  EXPECT_THAT(making({{100}, {1e16}, {1e16 + 4}}), is_refused_with("increasing"));
  EXPECT_THAT(making({{}, {}, {}, {{0, 2, 1}}}), is_refused_with("entries 1 and 2"));
  EXPECT_THAT(making({{2}, {}, {}, {{0, 1}}}), is_refused_with("not both"));
  EXPECT_THAT(making({{0}, {}, {}, {}, {true}}), is_refused_with("at least 1 cell"));
  EXPECT_THAT(making({{1, 1}, {}, {1e200, 1e200}}), is_refused_with("double precision"));
}

TEST(Box, RefusesWhatIsTooLarge) {
  EXPECT_THAT(making({{1300, 1300, 1300}}), is_refused_with("1300 x 1300 x 1300", "index"));
  EXPECT_THAT(making({std::vector<Index>(8, detail::max_index)}), is_refused_with("index"));
  EXPECT_THAT([] { require_memory(1e18, "a dream"); }, is_refused_with("a dream", "GB"));
  EXPECT_NO_THROW(require_memory(1e7, "a little"));
}

TEST(Memory, TakesTheLeastLimitOfAGroupAndItsAncestors) {
  const std::string root =
      testing::TempDir() + "anisoflux_groups_" + std::to_string(std::random_device()());
  const auto write = [&](const std::string& name, const char* text) {
    std::filesystem::create_directories(std::filesystem::path(root + name).parent_path());
    std::ofstream(root + name) << text;
  };
  write("/job/step/memory.max", "max\n");
  write("/job/memory.max", "5000\n");
  write("/memory/old/memory.limit_in_bytes", "7000\n");
  write("/second", "0::/job/step\n");
  write("/first", "3:cpu,cpuacct:/job\n2:memory:/old\n");
  EXPECT_EQ(detail::control_group_limit(root + "/second", root), 5000);
  EXPECT_EQ(detail::control_group_limit(root + "/first", root), 7000);
  EXPECT_EQ(detail::control_group_limit(root + "/none", root), detail::infinity);
  std::filesystem::remove_all(root);
}

TEST(Selections, AddABoundaryAndKeepTheOthers) {
  const Mesh box = make_box({{2, 2}});
  std::vector<bool> selected;
  for (const Index face : fetched(box.boundary_faces())) {
    const auto centre = fetched(box.arrays().face_centroids, face);
    selected.push_back(centre[0] + centre[1] < 0.5);
  }
  const Mesh mesh = box.with_boundary("corner", selected);
  EXPECT_THAT(boundary_measures(mesh),
              ElementsAre(Pair("corner", 1), Pair("xmax", 1), Pair("xmin", 0.5), Pair("ymax", 1),
                          Pair("ymin", 0.5)));
  EXPECT_THAT([&] { box.with_boundary("xmin", selected); }, is_refused_with("xmin", "already"));
  EXPECT_THAT([&] { box.with_boundary("corner", {true}); }, is_refused_with("1 entries"));
  EXPECT_TRUE(detail::data_of(mesh).box.has_value());
  EXPECT_EQ(box.arrays().boundaries.size(), 4U);
}

} // namespace
} // namespace anisoflux::test
