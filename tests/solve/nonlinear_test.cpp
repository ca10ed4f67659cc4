// Coefficients and conditions that depend on u, given by an update alone.

#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::test {
namespace {

Solver::Update law_for(Field Problem::*field, const std::function<double(double u)>& law) {
  return [=](const Array<const double>& values, Problem& problem) {
    Vector samples = values_of(values);
    std::transform(samples.begin(), samples.end(), samples.begin(), law);
    problem.*field = field_of(samples);
  };
}

Problem between(const Mesh& mesh, double left, double right) {
  Problem problem(mesh);
  problem.boundary = {
      {"xmin", dirichlet(left)}, {"xmax", dirichlet(right)}, {"default", flux(0.0)}};
  return problem;
}

TEST(Kirchhoff, PassesASteepDiffusionOnAnyMesh) {
  const std::vector<std::pair<Connectivity, double>> meshes{{acute_triangles(4), 1e-6},
                                                            {right_triangles(8), 1e-6},
                                                            {distorted_quadrilaterals(12, 1), 0.03},
                                                            {tetrahedra(4, 1, 0.2), 0.1}};
  for (const auto& [mesh, tolerance] : meshes) {
    Problem problem = between(make_mesh(mesh), 1, 0);
    const Report report =
        Solver()
            .solve(problem, law_for(&Problem::diffusion, [](double u) { return std::exp(10 * u); }))
            .report;
    EXPECT_NEAR(report.boundary_flux.at("xmax") / (std::expm1(10) / 10), 1, tolerance);
    EXPECT_LT(report.imbalance, 1e-7);
    EXPECT_THAT(report.warnings, testing::IsEmpty());
  }
}

TEST(Kirchhoff, LetsBarenblattsFrontSpreadWhereTheDiffusionIsZero) {
  const auto u = [](double t) {
    return [t](const Vector& x) {
      return std::max(0.0, 0.05 - x[0] * x[0] / 12 / std::cbrt(t * t)) / std::cbrt(t);
    };
  };
  Problem problem(make_box({{80}}));
  problem.boundary["default"] = flux(0.0);
  Solver solver;
  solver.start(problem.mesh, sample(problem.mesh.arrays().cell_centroids, u(0.1)));
  Solution solution;
  for (int step = 0; step < 30; ++step) {
    solution =
        solver.step(problem, 0.03, law_for(&Problem::diffusion, [](double v) { return 2 * v; }));
  }
  EXPECT_LT(l2_error(problem, {}, solution, u(1)), 5e-3);
  EXPECT_EQ(solution.report.inactive_cells, 0);
}

TEST(Enthalpy, FollowsALawThatDiffersByCellAndChangesBetweenSteps) {
  Problem problem(make_box({{3}}));
  problem.diffusion = 1e-12;
  problem.source = 10;
  problem.boundary["default"] = flux(0.0);
  double latent = 2;
  const auto update = [&](const Array<const double>& values, Problem& changed) {
    Vector storage = values_of(values);
    for (std::size_t cell = 0; cell < storage.size(); ++cell) {
      const double above = storage[cell] - 1 - static_cast<double>(cell);
      storage[cell] = 1 + (above > 0 && above < 0.1 ? 10 * latent * static_cast<double>(cell) : 0);
    }
    changed.storage = field_of(storage);
  };
  Options options;
  options.time_method = TimeMethod::backward_euler;
  Solver solver(options);
  solver.start(problem.mesh, 0.0);
  EXPECT_LT(distance(values_of(solver.step(problem, 1, update).values), {10, 8, 6}), 1e-5);
  latent = 1;
  problem.source = -10;
  EXPECT_LT(distance(values_of(solver.step(problem, 1, update).values), {0, -1, -2}), 1e-5);
}

TEST(Picard, OnlySamplesACoefficientThatReadsOtherCells) {
  Problem problem = between(make_box({{40}}), 0, 1);
  const auto update = [](const Array<const double>& values, Problem& changed) {
    const Vector u = values_of(values);
    Vector diffusion(u.size());
    for (std::size_t cell = 0; cell < u.size(); ++cell) {
      diffusion[cell] = 1 + u[cell] * u[u.size() - 1 - cell];
    }
    changed.diffusion = field_of(diffusion);
  };
  Options plain;
  plain.picard.probe = false;
  EXPECT_LT(distance(values_of(Solver().solve(problem, update).values),
                     values_of(Solver(plain).solve(problem, update).values)),
            1e-6);
}

TEST(Picard, WithoutProbesCallsTheUpdateOnceAnIteration) {
  Problem problem = between(make_box({{50}}), 0, 0);
  problem.source = 50;
  int calls = 0;
  const auto update = [&](const Array<const double>& values, Problem& changed) {
    ++calls;
    law_for(&Problem::diffusion, [](double u) { return 1 + 4 * u; })(values, changed);
  };
  Options options;
  options.picard.probe = false;
  const Report report = Solver(options).solve(problem, update).report;
  EXPECT_NEAR(report.max, (std::sqrt(51) - 1) / 4, 5e-3);
  EXPECT_EQ(calls, report.picard_iterations);
}

TEST(Picard, CutsAStepThatHasNoSolution) {
  // Backward Euler cannot take u' = u² from 1 over more than a quarter; u is 1/(1 − t).
  Problem problem(make_box({{2}}));
  problem.boundary["default"] = flux(0.0);
  const auto update = law_for(&Problem::source, [](double u) { return u * u; });
  Solver solver;
  solver.start(problem.mesh, 1.0);
  const Report report = solver.step(problem, 0.3, update).report;
  EXPECT_GT(report.rejected_steps, 0);
  EXPECT_NEAR(report.max, 1 / 0.7, 0.15);
}

TEST(Radiation, TakesTheValueOfEachFaceOfACorner) {
  // u = 2 + x + 3y, and each side's condition holds for that u only.
  const auto exact = [](const Vector& x) { return 2 + x[0] + 3 * x[1]; };
  Problem problem(make_box({{3, 3}}));
  const HostMesh mesh(problem.mesh);
  const auto update = [&](const Array<const double>& values, Problem& changed) {
    const Vector u = values_of(values);
    Vector fluxes;
    for (const Index face : mesh.boundary_faces) {
      fluxes.push_back(std::pow(u[mesh.first[face]], 4) -
                       std::pow(exact(mesh.face_centroids[face]), 4) -
                       dot(mesh.normals[face], {1, 3}));
    }
    changed.boundary["default"] = flux(field_of(fluxes));
  };
  EXPECT_LT(l2_error(problem, {}, Solver().solve(problem, update), exact), 1e-7);
}

TEST(Sensitivity, TakesASinkThatDependsOnUAsGiven) {
  Problem problem = between(make_box({{10}}), 1, 1);
  Solver solver;
  solver.solve(problem, law_for(&Problem::source, [](double u) { return -20 * u * u; }));
  Solver frozen;
  frozen.solve(problem);
  EXPECT_LT(distance(values_of(solver.sensitivity(1.0).source),
                     values_of(frozen.sensitivity(1.0).source)),
            1e-7);
}

} // namespace
} // namespace anisoflux::test
