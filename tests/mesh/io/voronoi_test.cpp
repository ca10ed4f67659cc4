#include "tests/mesh/geometry_checks.hpp"
#include "tests/support/expect.hpp"

#include <anisoflux/admissibility.hpp>
#include <anisoflux/voronoi.hpp>

#include <cmath>
#include <random>

namespace anisoflux::test {
namespace {

Voronoi sites_in_cube(int dimension, Index cells, double low = 0, double high = 1) {
  return {cells, std::vector<double>(dimension, low), std::vector<double>(dimension, high)};
}

Mesh checked_voronoi(const Voronoi& voronoi, double tolerance) {
  Mesh mesh = make_voronoi(voronoi);
  double volume = 1;
  for (std::size_t axis = 0; axis < voronoi.min.size(); ++axis) {
    volume *= voronoi.max[axis] - voronoi.min[axis];
  }
  EXPECT_NEAR(mesh.volume() / volume, 1, 1e-13);
  EXPECT_LT(identity_defect(mesh), tolerance);
  EXPECT_TRUE(check_admissibility(mesh).admissible);
  EXPECT_THAT(mesh.warnings(), testing::IsEmpty());
  EXPECT_NEAR(boundary_measures(mesh).at("ymax") * (voronoi.max[1] - voronoi.min[1]) / volume, 1,
              1e-10);
  return mesh;
}

/// With `staggered`, every other point of the lattice, whose cells meet in corners of every order.
Voronoi lattice(int dimension, int n, bool staggered, double jitter) {
  std::mt19937 random(1);
  const auto at = [&](int i) {
    return (i + 0.5 + jitter * 0x1p-32 * static_cast<double>(random())) / n;
  };
  Voronoi voronoi = sites_in_cube(dimension, 0);
  for (int i = 0; i < n * n * (dimension == 3 ? n : 1); ++i) {
    if (!staggered || (i % n + i / n % n + i / n / n) % 2 == 0) {
      voronoi.points.push_back({at(i % n), at(i / n % n), dimension == 3 ? at(i / n / n) : 0});
    }
  }
  return voronoi;
}

TEST(Voronoi, FillsAnyBox) {
  for (const int dimension : {2, 3}) {
    SCOPED_TRACE(dimension);
    for (const Index cells : {1, 2, 7, 600}) {
      EXPECT_EQ(checked_voronoi(sites_in_cube(dimension, cells), 1e-12).cell_count(), cells);
    }
    checked_voronoi(sites_in_cube(dimension, 200, 0, 1e-6), 1e-12);
    checked_voronoi(sites_in_cube(dimension, 200, 1e6, 1e6 + 1), 2e-8);
    Voronoi thin = sites_in_cube(dimension, 200);
    thin.max[1] = 1e-4;
    checked_voronoi(thin, 1e-10);
  }
}

TEST(Voronoi, SeparatesRandomSitesThatNearlyTouch) {
  // On what is almost a line, this seed draws two sites 4e-9 apart.
  Voronoi line = sites_in_cube(2, 50);
  line.max[1] = 1e-11;
  line.seed = 56754;
  EXPECT_TRUE(check_admissibility(make_voronoi(line)).admissible);
}

TEST(Voronoi, TakesLatticesHoweverSlightlyDisturbed) {
  EXPECT_EQ(make_voronoi(lattice(2, 7, false, 0)).face_count(), 2 * 7 * 8);
  EXPECT_EQ(make_voronoi(lattice(3, 5, false, 0)).face_count(), 3 * 25 * 6);
  for (const double jitter : {0.0, 1e-15, 1e-14, 1e-13, 1e-11, 1e-8}) {
    for (const bool staggered : {false, true}) {
      SCOPED_TRACE(jitter);
      checked_voronoi(lattice(2, 9, staggered, jitter), 1e-10);
      checked_voronoi(lattice(3, 5, staggered, jitter), 1e-10);
    }
  }
}

/// The plain definition: no site is nearer to a face than its own two, which are equally near.
void expect_no_nearer_site(const Mesh& mesh) {
  const auto sites = fetched(mesh.arrays().cell_points);
  const auto centres = fetched(mesh.arrays().face_centroids);
  const auto cells = fetched(mesh.arrays().face_cells);
  const Index faces = mesh.face_count();
  const auto distance = [&](Index face, Index site) {
    double square = 0;
    for (int axis = 0; axis < mesh.dimension(); ++axis) {
      const double step = centres[axis * faces + face] - sites[axis * mesh.cell_count() + site];
      square += step * step;
    }
    return std::sqrt(square);
  };
  // A sample keeps the test quick.
  for (Index face = 0; face < faces; face += 1 + faces / 500) {
    const double own =
        std::max(distance(face, cells[face]), distance(face, std::max(cells[faces + face], 0)) *
                                                  (cells[faces + face] == no_cell ? 0 : 1));
    double least = own;
    for (Index site = 0; site < mesh.cell_count(); ++site) {
      least = std::min(least, distance(face, site));
    }
    ASSERT_NEAR(least / own, 1, 1e-9) << "face " << face;
  }
}

TEST(Voronoi, TakesSitesHoweverUnevenlySpread) {
  std::mt19937 random(2);
  const auto draw = [&] { return 0x1p-32 * (static_cast<double>(random()) + 0.5); };
  for (const int dimension : {2, 3}) {
    SCOPED_TRACE(dimension);
    const auto add_sphere = [&](Voronoi& voronoi, int count, double radius) {
      for (int i = 0; i < count; ++i) {
        const double z = dimension == 3 ? 2 * draw() - 1 : 0;
        const double angle = 8 * std::atan(1.0) * (i + draw() / 2) / count;
        const double across = radius * std::sqrt(1 - z * z);
        voronoi.points.push_back({across * std::cos(angle), across * std::sin(angle), radius * z});
      }
    };
    // A cluster with more sites than a leaf gathers, among a few others.
    Voronoi cluster = sites_in_cube(dimension, 0);
    for (int i = 0; i < 1500; ++i) {
      const double width = i < 40 ? 1 : 1e-2;
      const auto at = [&] { return 0.5 + width * (draw() - 0.5); };
      cluster.points.push_back({at(), at(), dimension == 3 ? at() : 0});
    }
    // Cells of every size down to 1e-18.
    Voronoi graded = sites_in_cube(dimension, 0, -1, 1);
    for (int level = 1; level <= 60; ++level) {
      add_sphere(graded, 12, std::ldexp(1.0, -level));
    }
    // One cell with hundreds of faces.
    Voronoi hub = sites_in_cube(dimension, 0, -1, 1);
    hub.points.push_back({});
    add_sphere(hub, 300, 0.5);
    for (const Voronoi& voronoi : {cluster, graded, hub}) {
      expect_no_nearer_site(checked_voronoi(voronoi, 1e-9));
    }
  }
}

TEST(Voronoi, KeepsTheGivenPointsInTheirOrder) {
  Voronoi voronoi;
  voronoi.points = {{0.75, 0.5, 0}, {0.125, 0.5, 0}};
  const Mesh mesh = make_voronoi(voronoi);
  EXPECT_THAT(fetched(mesh.arrays().cell_points), testing::ElementsAre(0.75, 0.125, 0.5, 0.5));
  EXPECT_THAT(fetched(mesh.arrays().cell_measures),
              testing::Pointwise(testing::DoubleNear(1e-15), {0.5625, 0.4375}));
}

TEST(Voronoi, DrawsTheSameSitesEverywhere) {
  // The first output of the standard's 64-bit Mersenne twister from its default seed.
  Voronoi voronoi = sites_in_cube(2, 1);
  voronoi.seed = 5489;
  EXPECT_EQ(fetched(make_voronoi(voronoi).arrays().cell_points)[0],
            static_cast<double>(14514284786278117030U >> 11U) * 0x1p-53);
}

TEST(Voronoi, GrowsRounderWithLloydSteps) {
  Voronoi voronoi = sites_in_cube(2, 200);
  EXPECT_LT(check_admissibility(make_voronoi(voronoi)).regularity, 0.05);
  voronoi.lloyd_steps = 10;
  EXPECT_GT(check_admissibility(checked_voronoi(voronoi, 1e-12)).regularity, 0.15);
}

TEST(Voronoi, KeepsCellsThatRebuildTheSameMesh) {
  for (const Voronoi& voronoi : {sites_in_cube(2, 300), sites_in_cube(3, 300),
                                 lattice(2, 9, false, 1e-12), lattice(3, 5, true, 0)}) {
    const Mesh mesh = make_voronoi(voronoi);
    const Mesh rebuilt = make_mesh(*detail::data_of(mesh).connectivity);
    EXPECT_EQ(rebuilt.face_count(), mesh.face_count());
    EXPECT_THAT(rebuilt.warnings(), testing::IsEmpty());
    EXPECT_TRUE(check_admissibility(rebuilt).admissible);
    EXPECT_THAT(
        fetched(rebuilt.arrays().cell_measures),
        testing::Pointwise(testing::DoubleNear(1e-13), fetched(mesh.arrays().cell_measures)));
  }
}

TEST(Voronoi, RefusesBadSitesByNumber) {
  const auto with_third_point = [](double x, double y) {
    Voronoi voronoi;
    voronoi.points = {{0.25, 0.5, 0}, {0.75, 0.5, 0}, {x, y, 0}};
    return [voronoi] { make_voronoi(voronoi); };
  };
  EXPECT_THAT(with_third_point(0.75, 0.5), is_refused_with("1 and 2", "duplicates"));
  EXPECT_THAT(with_third_point(0.25, 0.5 + 1e-9), is_refused_with("0 and 2", "near duplicates"));
  EXPECT_THAT(with_third_point(0.5, 1.5), is_refused_with("point 2", "outside"));
  EXPECT_THAT(with_third_point(0.5, detail::not_a_number), is_refused_with("point 2"));
  EXPECT_THAT(with_third_point(0.5, 1e-13), is_refused_with("point 2", "boundary"));
  Voronoi heap;
  heap.points.assign(3000, {0.5, 0.5, 0});
  EXPECT_THAT([&] { make_voronoi(heap); }, is_refused_with("duplicates"));
  Voronoi raised;
  raised.points = {{0.5, 0.5, 0.5}};
  EXPECT_THAT([&] { make_voronoi(raised); }, is_refused_with("z = 0.5", "2D"));
  EXPECT_THAT([] { make_voronoi({}); }, is_refused_with("positive number"));
  EXPECT_THAT([] { make_voronoi(sites_in_cube(4, 9)); }, is_refused_with("2 or 3"));
  EXPECT_THAT([] { make_voronoi(sites_in_cube(2, 9, 1, 1)); }, is_refused_with("below max"));
  EXPECT_THAT([] { make_voronoi(sites_in_cube(3, 1 << 30)); }, is_refused_with("index"));
}

} // namespace
} // namespace anisoflux::test
