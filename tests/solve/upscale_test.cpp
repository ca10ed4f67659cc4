// Periodic meshes and effective tensors, against closed forms.

#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::array schemes_for_boxes{Scheme::egh, Scheme::egh_normal, Scheme::hybrid,
                                       Scheme::mpfa, Scheme::hho};

TEST(PeriodicAxis, MayBeOneCellThick) {
  for (const Scheme scheme : schemes_for_boxes) {
    Problem slab(make_box({{6, 1}, {}, {1, 0.3}, {}, {false, true}}));
    slab.diffusion = {{2, 1}, {1, 3}};
    slab.mean_gradient = {0, 2};
    const auto u = [](const Vector& x) { return 1 - x[0] + 2 * x[1]; };
    set_dirichlet(slab, exact_options(scheme), u);
    const Solution solution = solve(slab, exact_options(scheme));
    EXPECT_LT(distance(solution.report.mean_flux, {0, -5}), 1e-9) << name(scheme);
    for (const Vector& gradient : rows_of(solution.gradients)) {
      EXPECT_LT(distance(gradient, {-1, 2}), 1e-9) << name(scheme);
    }

    // Leaving a cell out renumbers the others.
    Problem strip(make_box({{3, 1, 1}, {}, {}, {}, {true, true, true}}));
    strip.diffusion = field_of({2, 0, 4});
    EXPECT_LT(distance(upscale(strip, exact_options(scheme)).entries, {0, 0, 0, 0, 2, 0, 0, 0, 2}),
              1e-9)
        << name(scheme);
  }
  // The same as a host code's arrays, with the lists of faces given and derived.
  MeshArrays arrays = make_box({{1, 1}, {}, {}, {}, {true, true}}).arrays();
  for (int pass = 0; pass < 2; ++pass) {
    Problem cell{Mesh(arrays)};
    EXPECT_THAT(cell.mesh.warnings(), IsEmpty());
    cell.diffusion = {{2, 1}, {1, 3}};
    EXPECT_LT(distance(upscale(cell).entries, {2, 1, 1, 3}), 1e-9);
    arrays.cell_face_offsets = arrays.cell_faces = {};
  }
}

TEST(MeanFlux, CountsWhatTheSourcesDrive) {
  Problem problem(make_box({{8, 2}, {3, 0}, {5, 1}, {}, {false, true}}));
  problem.source = 3.0;
  problem.boundary = {{"xmin", flux(0.0)}, {"xmax", dirichlet(0.0)}};
  EXPECT_LT(distance(solve(problem, exact_options()).report.mean_flux, {3, 0}), 1e-9);
  problem.mesh = make_box({{8, 2}});
  problem.boundary["default"] = flux(0.0);
  EXPECT_THAT(solve(problem).report.mean_flux, IsEmpty());
}

TEST(Upscale, GivesALaminateOfFullTensorsFromOneSetUp) {
  Problem problem(make_box({{4, 2, 1}, {}, {2, 3, 5}, {}, {true, true, true}}));
  problem.diffusion = sample_rows(problem.mesh.arrays().cell_centroids, [](const Vector& x) {
    return x[0] < 1 ? Vector{1, 0.5, 0, 2, 0.3, 1} : Vector{3, -0.3, 0, 4, 0.1, 5};
  });
  const double across = 1.5;
  const double slant = (0.5 / 1 - 0.3 / 3) / 2;
  const double along = 3 - (0.25 / 1 + 0.09 / 3) / 2 + across * slant * slant;
  for (const Scheme scheme : {Scheme::hybrid, Scheme::mpfa, Scheme::hho}) {
    const EffectiveTensor tensor = upscale(problem, exact_options(scheme));
    EXPECT_LT(distance(tensor.entries,
                       {across, across * slant, 0, across * slant, along, 0.2, 0, 0.2, 3}),
              1e-9)
        << name(scheme);
    EXPECT_EQ(tensor.report.assemblies, 1);
    EXPECT_EQ(tensor.report.setups, 1);
    EXPECT_THAT(tensor.report.warnings, IsEmpty());
  }
}

TEST(Upscale, GivesTheMeansOfLayersBetweenClosedSides) {
  const auto stretch = [](const Point& x) { return Point{7 + 2 * x[0], 5 * x[1], 0}; };
  for (const Mesh& mesh :
       {make_box({{4, 3}, {7, 0}, {9, 5}}), make_mesh(mapped(right_triangles(4), stretch))}) {
    Problem problem(mesh);
    problem.diffusion =
        sample(mesh.arrays().cell_centroids, [](const Vector& x) { return x[0] < 8 ? 1 : 3; });
    problem.source = 1.0; // which is not read
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid, Scheme::hho}) {
      const EffectiveTensor tensor = upscale(problem, exact_options(scheme));
      EXPECT_LT(distance(tensor.entries, {1.5, 0, 0, 2}), 1e-9) << name(scheme);
      EXPECT_THAT(tensor.report.warnings, IsEmpty());
    }
  }
}

TEST(Upscale, SaysWhereClosedSidesDoNotSuit) {
  Problem problem(make_box({{8, 8}}));
  problem.diffusion = {{2, 1}, {1, 3}};
  EXPECT_THAT(upscale(problem).report.warnings, ElementsAre(HasSubstr("periodic sides")));
  const auto turn = [](const Point& x) { return Point{x[0] - x[1], x[0] + x[1], 0}; };
  problem.mesh = make_mesh(mapped(right_triangles(2), turn));
  EXPECT_THAT([&] { upscale(problem); }, is_refused_with("bounding box"));
}

} // namespace
} // namespace anisoflux::test
