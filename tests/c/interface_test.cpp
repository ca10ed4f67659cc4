#include "fixture.hpp"

#include <Kokkos_Core.hpp>
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

namespace anisoflux::test {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

TEST_F(CInterface, LeavesTheHostsKokkosRunning) {
  ok(anisoflux_initialize());
  ok(anisoflux_finalize());
  EXPECT_TRUE(Kokkos::is_initialized());
}

TEST_F(CInterface, ReproducesALinearSolutionUnderATensorForEachCell) {
  pose_on_box({3, 2});
  EXPECT_THAT((std::array{counts.dimension, counts.cells, counts.faces, counts.boundary_faces}),
              ElementsAre(2, 6, 17, 10));
  std::vector<double> tensors;
  for (int cell = 0; cell < 6; ++cell) {
    tensors.insert(tensors.end(), {4, 1, 2});
  }
  ok(anisoflux_problem_set(problem, ANISOFLUX_DIFFUSION, 6, 3, tensors.data()));
  std::array<double, 12> points{};
  std::array<double, 20> rim{};
  ok(anisoflux_solver_points(solver, problem, points.data(), 12, rim.data(), 20));
  std::array<double, 10> data{};
  for (int i = 0; i < 10; ++i) {
    data[i] = 2 * rim[2 * i] + 3 * rim[2 * i + 1];
  }
  ok(anisoflux_problem_set_boundary(problem, "default", ANISOFLUX_DIRICHLET, 10, data.data(),
                                    nullptr));
  ok(anisoflux_solver_solve(solver, problem));

  const auto values = read(ANISOFLUX_VALUES, 6);
  const auto gradients = read(ANISOFLUX_GRADIENTS, 12);
  for (int cell = 0; cell < 6; ++cell) {
    EXPECT_NEAR(values[cell], 2 * points[2 * cell] + 3 * points[2 * cell + 1], 1e-10);
    EXPECT_NEAR(gradients[2 * cell], 2, 1e-10);
    EXPECT_NEAR(gradients[2 * cell + 1], 3, 1e-10);
  }
  std::array<double, 34> normals{};
  std::array<double, 17> measures{};
  ok(anisoflux_mesh_read(mesh, ANISOFLUX_FACE_NORMALS, normals.data(), 34));
  ok(anisoflux_mesh_read(mesh, ANISOFLUX_FACE_MEASURES, measures.data(), 17));
  const auto fluxes = read(ANISOFLUX_FLUXES, 17);
  for (int face = 0; face < 17; ++face) {
    const double expected = -measures[face] * (11 * normals[2 * face] + 8 * normals[2 * face + 1]);
    EXPECT_NEAR(fluxes[face], expected, 1e-9);
  }
  EXPECT_NEAR(outflow("xmax"), -11, 1e-9);
  EXPECT_EQ(report().scheme, ANISOFLUX_EGH_NORMAL);
  EXPECT_EQ(report().method, ANISOFLUX_CG);
  EXPECT_EQ(report().unknowns, 6);
  EXPECT_NEAR(report().max, values[5], 1e-14);
}

TEST_F(CInterface, TakesCellsNumberedFromOneWithTaggedFaces) {
  const std::array<double, 12> vertices{0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1};
  const std::array<int32_t, 4> offsets{1, 5, 8, 11};
  std::array<int32_t, 10> corners{1, 2, 5, 4, 2, 3, 6, 2, 6, 5};
  const std::array<int32_t, 3> face_offsets{1, 3, 5};
  const std::array<int32_t, 4> ends{1, 4, 3, 6};
  const std::array<int32_t, 2> tags{7, 9};
  anisoflux_cells cells{2,
                        1,
                        6,
                        3,
                        2,
                        vertices.data(),
                        offsets.data(),
                        corners.data(),
                        face_offsets.data(),
                        ends.data(),
                        tags.data()};

  corners[4] = 0;
  refused(anisoflux_mesh_from_cells(&cells, &mesh), "cell_vertices holds 0 at position 5");
  corners[4] = 2;
  cells.index_base = 0;
  refused(anisoflux_mesh_from_cells(&cells, &mesh), "cell_offsets starts with 1");
  cells.index_base = 1;
  cells.dimension = 1;
  refused(anisoflux_mesh_from_cells(&cells, &mesh), "has 4 vertices");
  cells.dimension = 2;

  ok(anisoflux_mesh_from_cells(&cells, &mesh));
  pose();
  bound("7", ANISOFLUX_DIRICHLET, 6);
  bound("9", ANISOFLUX_DIRICHLET, 0);
  bound("default", ANISOFLUX_FLUX, 0);
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_NEAR(outflow("9"), 3, 1e-9);
}

TEST_F(CInterface, TakesFacesAndARobinCondition) {
  const std::array<double, 2> points{0.25, 0.75};
  const std::array<double, 2> lengths{0.5, 0.5};
  const std::array<int32_t, 6> face_cells{0, -1, 0, 1, 1, -1};
  const std::array<double, 3> ones{1, 1, 1};
  const std::array<double, 3> normals{-1, 1, 1};
  const std::array<double, 3> centroids{0, 0.5, 1};
  const std::array<int32_t, 3> tags{1, 0, 2};
  const anisoflux_faces faces{1,
                              0,
                              2,
                              3,
                              points.data(),
                              nullptr,
                              lengths.data(),
                              face_cells.data(),
                              ones.data(),
                              normals.data(),
                              centroids.data(),
                              tags.data()};
  ok(anisoflux_mesh_from_faces(&faces, &mesh));
  pose();
  std::array<int32_t, 6> from_one{};
  ok(anisoflux_mesh_face_cells(mesh, 1, from_one.data(), 6));
  EXPECT_THAT(from_one, ElementsAre(1, 0, 1, 2, 2, 0));

  bound("1", ANISOFLUX_DIRICHLET, 0);
  bound("2", ANISOFLUX_ROBIN, 2, 1);
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_THAT(read(ANISOFLUX_VALUES, 2), Pointwise(DoubleNear(1e-10), points));
}

TEST_F(CInterface, FollowsChangesAndKeepsWhatHolds) {
  pose_on_box({8});
  bound("xmin", ANISOFLUX_DIRICHLET, 1);
  bound("xmax", ANISOFLUX_DIRICHLET, 0);
  ok(anisoflux_solver_solve(solver, problem));
  set(ANISOFLUX_DIFFUSION, 5);
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_NEAR(outflow("xmax"), 5, 1e-9);

  const double position = 0.3;
  const double rate = 7;
  ok(anisoflux_problem_set_wells(problem, 1, &position, &rate));
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_NEAR(outflow("xmin") + outflow("xmax"), 7, 1e-9);
  EXPECT_EQ(report().setups, 0);

  set(ANISOFLUX_VELOCITY, 1);
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_EQ(report().method, ANISOFLUX_GMRES);
  ok(anisoflux_problem_set(problem, ANISOFLUX_VELOCITY, 0, 0, nullptr));
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_EQ(report().method, ANISOFLUX_CG);
}

TEST_F(CInterface, StepsInTime) {
  options.time_method = ANISOFLUX_BACKWARD_EULER;
  pose_on_box({4});
  bound("default", ANISOFLUX_FLUX, 0);
  set(ANISOFLUX_REACTION, 2);
  set(ANISOFLUX_STORAGE, 0.5);
  const double initial = 8;
  ok(anisoflux_solver_start(solver, mesh, 1, &initial));
  for (const double expected : {4, 2, 1}) {
    ok(anisoflux_solver_step(solver, problem, 0.25));
    EXPECT_THAT(read(ANISOFLUX_VALUES, 4), Each(DoubleNear(expected, 1e-10)));
  }
}

TEST_F(CInterface, ImposesAMeanGradientOnAPeriodicBox) {
  const std::array<int32_t, 2> periodic{1, 1};
  pose_on_box({3, 3}, periodic.data());
  const std::array<double, 2> mean{2, -1};
  ok(anisoflux_problem_set(problem, ANISOFLUX_MEAN_GRADIENT, 1, 2, mean.data()));
  ok(anisoflux_solver_solve(solver, problem));
  const auto gradients = read(ANISOFLUX_GRADIENTS, 18);
  EXPECT_NEAR(gradients[8], 2, 1e-10);
  EXPECT_NEAR(gradients[9], -1, 1e-10);
}

TEST_F(CInterface, UpscalesAndHoldsCells) {
  const std::array<int32_t, 2> periodic{0, 1};
  pose_on_box({2, 1}, periodic.data());
  set(ANISOFLUX_CONTACT_RESISTANCE, 0.5);
  set(ANISOFLUX_FACE_MULTIPLIER, 0.5);
  std::array<double, 4> tensor{};
  refused(anisoflux_solver_upscale(solver, problem, tensor.data(), 3), "size is 3");
  ok(anisoflux_solver_upscale(solver, problem, tensor.data(), 4));
  EXPECT_THAT(tensor, Pointwise(DoubleNear(1e-8), {0.5, 0.0, 0.0, 0.4}));

  const std::array<double, 2> fixed{3, NAN};
  ok(anisoflux_problem_set(problem, ANISOFLUX_FIXED_VALUE, 2, 1, fixed.data()));
  bound("xmin", ANISOFLUX_FLUX, 0);
  bound("xmax", ANISOFLUX_FLUX, 1);
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_THAT(read(ANISOFLUX_MEAN_FLUX, 2), Pointwise(DoubleNear(1e-8), {0.75, 0.0}));
  ok(anisoflux_problem_set_axisymmetric(problem, 1));
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_THAT(read(ANISOFLUX_FIXED_FLOWS, 2),
              Pointwise(DoubleNear(1e-7), {2 * std::acos(-1.0), 0.0}));
}

TEST_F(CInterface, HandsOutNoUnconvergedAnswer) {
  options.preconditioner = ANISOFLUX_NO_PRECONDITIONER;
  options.max_iterations = 2;
  pose_on_box({50});
  bound("default", ANISOFLUX_DIRICHLET, 0);
  ok(anisoflux_solver_solve(solver, problem));
  set(ANISOFLUX_SOURCE, 1);
  EXPECT_EQ(anisoflux_solver_solve(solver, problem), ANISOFLUX_NOT_CONVERGED);
  EXPECT_EQ(report().converged, 0);
  EXPECT_EQ(report().iterations, 2);
  std::array<double, 50> values{};
  refused(anisoflux_solver_read(solver, ANISOFLUX_VALUES, values.data(), 50), "no solution");
}

/// A source of 3 from t = 0.12 to 0.19, and what u is after each step.
struct Pulse {
  std::vector<double> times;
  std::vector<double> values;

  static double mean(double begin, double end) {
    return 3 * std::max(0.0, std::min(end, 0.19) - std::max(begin, 0.12)) / (end - begin);
  }

  static int prepare(const anisoflux_time_step* step, anisoflux_problem* problem, void* /*pulse*/) {
    const double now = mean(step->begin, step->end);
    const double source =
        step->weight == 0 ? now : now + step->weight * (now - mean(step->earlier, step->begin));
    return anisoflux_problem_set(problem, ANISOFLUX_SOURCE, 1, 1, &source);
  }

  static int observe(const anisoflux_time_step* step, anisoflux_solver* solver, void* pulse) {
    Pulse& self = *static_cast<Pulse*>(pulse);
    const double point = 0.4;
    self.times.push_back(step->end);
    return anisoflux_solver_probe(solver, 1, 1, &point, &self.values.emplace_back());
  }
};

TEST_F(CInterface, MarchesThroughAPulse) {
  pose_on_box({4});
  bound("default", ANISOFLUX_FLUX, 0);
  const double initial = 1;
  const double stop = 0.15;
  const std::array jumps{0.12, 0.19};
  for (const double tolerance : {0.0, 1e-3}) {
    const anisoflux_schedule schedule{1, 10, tolerance, 1, &stop, 2, jumps.data()};
    Pulse pulse;
    ok(anisoflux_solver_start(solver, mesh, 1, &initial));
    ok(anisoflux_solver_march(solver, problem, &schedule, Pulse::prepare, Pulse::observe, &pulse));
    EXPECT_THAT(read(ANISOFLUX_VALUES, 4), Each(DoubleNear(1.21, 1e-9)));
    const std::size_t step =
        std::find(pulse.times.begin(), pulse.times.end(), stop) - pulse.times.begin();
    EXPECT_NEAR(pulse.values.at(step), 1.09, 1e-9);
    EXPECT_EQ(pulse.times.back(), 1);
  }
}

TEST_F(CInterface, AMarchCanBeEndedButNotDisturbed) {
  pose_on_box({4});
  bound("default", ANISOFLUX_FLUX, 0);
  set(ANISOFLUX_SOURCE, 1);
  const double zero = 0;
  const anisoflux_schedule schedule{1, 4, 0, 0, nullptr, 0, nullptr};
  ok(anisoflux_solver_start(solver, mesh, 1, &zero));
  const auto meddle = [](const anisoflux_time_step* step, anisoflux_solver* busy, void* posed) {
    refused(anisoflux_solver_step(busy, static_cast<anisoflux_problem*>(posed), 1), "only read");
    return step->end < 0.5 ? 0 : 7;
  };
  EXPECT_EQ(anisoflux_solver_march(solver, problem, &schedule, nullptr, meddle, problem),
            ANISOFLUX_FAILURE);
  EXPECT_THAT(anisoflux_last_error(), HasSubstr("observe returned 7 for the step to t = 0.5"));
  EXPECT_THAT(read(ANISOFLUX_VALUES, 4), Each(DoubleNear(0.5, 1e-9)));
  ok(anisoflux_solver_step(solver, problem, 0.25));
  EXPECT_THAT(read(ANISOFLUX_VALUES, 4), Each(DoubleNear(0.75, 1e-9)));

  const std::array point{2.0, 0.5};
  double value = 0;
  refused(anisoflux_solver_probe(solver, 1, 1, point.data(), &value), "outside the mesh");
  refused(anisoflux_solver_probe(solver, 1, 2, point.data(), &value), "needs 1 finite");
}

TEST_F(CInterface, KeepsIdleCellsIfAsked) {
  pose_on_box({3});
  bound("default", ANISOFLUX_FLUX, 0);
  const std::array diffusion{1.0, 1.0, 0.0};
  ok(anisoflux_problem_set(problem, ANISOFLUX_DIFFUSION, 3, 1, diffusion.data()));
  const double initial = 2;
  for (const int keeps : {0, 1}) {
    ok(anisoflux_problem_set_keeps_idle_cells(problem, keeps));
    ok(anisoflux_solver_start(solver, mesh, 1, &initial));
    ok(anisoflux_solver_step(solver, problem, 1));
    EXPECT_EQ(report().inactive_cells, 1 - keeps);
  }
}

TEST_F(CInterface, GivesTheErrorEstimateOfASchemeThatLocks) {
  options.scheme = ANISOFLUX_EGH;
  options.tolerance = 1e-8;
  pose_on_box({16, 16});
  bound("default", ANISOFLUX_DIRICHLET, 0);
  set(ANISOFLUX_SOURCE, 1);
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_THAT(read(ANISOFLUX_ERROR_ESTIMATE, 1), ElementsAre(0));
  const std::array direction{2.0, 1.0};
  const double along = 1e4;
  const double across = 1;
  ok(anisoflux_problem_set_aligned_diffusion(problem, 1, direction.data(), &along, &across));
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_GT(read(ANISOFLUX_ERROR_ESTIMATE, 1)[0], 0.01);
}

TEST_F(CInterface, NamesTheCauseOfBadInput) {
  const int32_t cells = 4;
  refused(anisoflux_mesh_from_box(9, &cells, nullptr, nullptr, nullptr, &mesh), "dimension is 9");
  refused(anisoflux_mesh_from_box(1, nullptr, nullptr, nullptr, nullptr, &mesh), "cells is NULL");
  refused(anisoflux_mesh_from_box(1, &cells, nullptr, nullptr, nullptr, nullptr), "is NULL");
  refused(anisoflux_problem_create(nullptr, &problem), "anisoflux_problem_create: mesh is NULL");
  options.scheme = 44;
  refused(anisoflux_solver_create(&options, &solver), "scheme is 44");
  options.scheme = ANISOFLUX_HYBRID;

  pose_on_box({4});
  std::array<double, 4> array{1, 1, -1, 1};
  refused(anisoflux_problem_set(problem, 99, 1, 1, array.data()), "99 is no anisoflux_coefficient");
  refused(anisoflux_problem_set(problem, ANISOFLUX_SOURCE, -1, 1, array.data()), "rows is -1");
  refused(anisoflux_problem_set_boundary(problem, "xmn", ANISOFLUX_FLUX, 1, array.data(), nullptr),
          "did you mean \"xmin\"");
  refused(
      anisoflux_problem_set_boundary(problem, "xmin", ANISOFLUX_ROBIN, 1, array.data(), nullptr),
      "coefficients is NULL");
  refused(anisoflux_mesh_read(mesh, ANISOFLUX_CELL_MEASURES, array.data(), 3), "must have 4");
  refused(anisoflux_solver_solve(solver, problem), "xm");
  bound("default", ANISOFLUX_DIRICHLET, 0);
  ok(anisoflux_problem_set(problem, ANISOFLUX_DIFFUSION, 4, 1, array.data()));
  refused(anisoflux_solver_solve(solver, problem), "cell 2");

  set(ANISOFLUX_DIFFUSION, 1);
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_EQ(report().scheme, ANISOFLUX_HYBRID);
}

} // namespace
} // namespace anisoflux::test
