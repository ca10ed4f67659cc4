#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

constexpr std::array<Scheme, 3> every_scheme{Scheme::egh, Scheme::egh_normal, Scheme::hybrid};

TEST(Convection, FittedFluxIsExactInOneDimension) {
  for (const Scheme scheme : every_scheme) {
    for (const double speed : {-30.0, 1e-9, 2.0, 30.0}) {
      std::mt19937 random(1);
      Problem problem(make_box(random_box({8}, random)));
      problem.velocity = speed;
      const auto u = [&](const Vector& x) {
        return 1 + std::expm1(speed * x[0]) / std::expm1(speed);
      };
      const double end_slope = speed / -std::expm1(-speed);
      const Options options = exact_options(scheme);
      for (const Condition& end : {dirichlet(2.0), robin(40.0, 2 + end_slope / 40)}) {
        problem.boundary = {{"xmin", dirichlet(1.0)}, {"xmax", end}};
        const Solution solution = solve(problem, options);
        EXPECT_EQ(solution.report.method, Method::gmres);
        EXPECT_LT(l2_error(problem, options, solution, u), 1e-11) << name(scheme) << ' ' << speed;
      }
    }
  }
}

double convection_error(const Mesh& mesh, const Options& options) {
  const auto u = [](const Vector& x) { return std::exp(x[0] + 2 * x[1]); };
  Problem problem(mesh);
  problem.diffusion = {{1.5, 0.5}, {0.5, 1.5}};
  problem.velocity = {3, -1};
  problem.reaction = 2.0;
  problem.source =
      sample(mesh.arrays().cell_centroids, [&](const Vector& x) { return -6.5 * u(x); });
  set_dirichlet(problem, options, u);
  problem.boundary["xmax"] =
      flux(sample(mesh.arrays().face_centroids, [&](const Vector& x) { return -2.5 * u(x); }));
  problem.boundary["ymin"] =
      robin(7.0, sample(mesh.arrays().face_centroids, [&](const Vector& x) { return u(x) / 2; }));
  const Solution solution = solve(problem, options);
  EXPECT_LT(solution.report.imbalance, 1e3 * options.solver.tolerance);
  return l2_error(problem, options, solution, u);
}

TEST(Convection, IsSecondOrderWhenFittedAndFirstWhenUpwind) {
  for (const Scheme scheme : every_scheme) {
    Options options = exact_options(scheme);
    const auto order = [&](const Mesh& coarse, const Mesh& fine) {
      return std::log2(convection_error(coarse, options) / convection_error(fine, options));
    };
    EXPECT_GT(order(make_box({{16, 16}}), make_box({{32, 32}})), 1.8) << name(scheme);
    EXPECT_GT(order(make_mesh(acute_triangles(6)), make_mesh(acute_triangles(12))), 1.8)
        << name(scheme);
    options.scheme.convection = Convection::upwind;
    EXPECT_NEAR(order(make_box({{32, 32}}), make_box({{64, 64}})), 1, 0.25) << name(scheme);
  }
}

TEST(Convection, SteepFrontStaysWithinItsData) {
  const Mesh squares = make_box({{20, 20}});
  const Mesh triangles = make_mesh(acute_triangles(8));
  for (const auto& [mesh, scheme] :
       {std::pair{squares, Scheme::egh},
        {squares, Scheme::egh_normal},
        {squares, Scheme::hybrid},
        {triangles, Scheme::automatic},
        {triangles, Scheme::hybrid},
        {make_mesh(distorted_quadrilaterals(20, 1)), Scheme::hybrid}}) {
    Problem problem(mesh);
    problem.velocity = {1, 0.5};
    problem.diffusion = 1.0 / 20 / 100;
    problem.boundary = {{"xmin", dirichlet(1.0)}, {"ymin", dirichlet(0.0)}, {"default", outflow()}};
    Options options = exact_options(scheme);
    options.time_method = TimeMethod::backward_euler;
    Solver solver(options);
    solver.start(problem.mesh, 0.0);
    Report report;
    for (int step = 0; step < 20; ++step) {
      report = solver.step(problem, 0.05).report;
      ASSERT_GT(report.min, -1e-11);
      ASSERT_LT(report.max, 1 + 1e-11);
      ASSERT_THAT(report.warnings, testing::IsEmpty());
    }
    EXPECT_GT(report.max, 0.99);
  }
}

TEST(Convection, FluxesOfAnotherSolveCarryAConstantUnchanged) {
  for (const Connectivity& cells :
       {right_triangles(6), tetrahedra(2), renumbered(distorted_quadrilaterals(40, 3), 3)}) {
    Problem darcy(make_mesh(cells));
    std::mt19937 random(2);
    darcy.diffusion = random_tensor(darcy.mesh.dimension(), random);
    darcy.boundary = {{"xmin", dirichlet(1.0)}, {"xmax", dirichlet(0.0)}, {"default", flux(0.0)}};
    const Solution pressure = solve(darcy, exact_options());
    for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid}) {
      Problem plume(darcy.mesh);
      plume.diffusion = 0.01;
      plume.flow = pressure.fluxes;
      plume.boundary = {{"xmin", dirichlet(1.0)}, {"default", flux(0.0)}};
      const Solution solution = solve(plume, exact_options(scheme));
      EXPECT_NEAR(solution.report.min, 1, 1e-8);
      EXPECT_NEAR(solution.report.max, 1, 1e-8);
      EXPECT_LT(distance(values_of(solution.fluxes), values_of(pressure.fluxes)), 1e-8);
    }
  }
}

/// The values at t = 1 under data that varies in time.
Vector march(const Options& options, int steps, bool uneven) {
  Problem problem(make_box({{6, 3}}));
  problem.diffusion = {{0.2, 0.05}, {0.05, 0.1}};
  problem.storage = 2.0;
  Solver solver(options);
  solver.start(problem.mesh, 0.0);
  double time = 0;
  Vector values;
  for (int step = 0; step < steps; ++step) {
    const double dt = (uneven ? 0.75 + 0.5 * (step % 2) : 1) / steps;
    time += dt;
    problem.source = std::cos(3 * time);
    problem.boundary["default"] = dirichlet(std::sin(2 * time));
    values = values_of(solver.step(problem, dt).values);
  }
  return values;
}

TEST(Time, MethodsHaveTheirOrders) {
  for (const Scheme scheme : {Scheme::egh_normal, Scheme::hybrid}) {
    Options options = exact_options(scheme);
    const Vector reference = march(options, 512, false);
    const auto order = [&](bool uneven) {
      return std::log2(distance(march(options, 32, uneven), reference) /
                       distance(march(options, 64, uneven), reference));
    };
    EXPECT_GT(order(false), 1.9);
    EXPECT_GT(order(true), 1.9);
    options.time_method = TimeMethod::backward_euler;
    EXPECT_NEAR(order(false), 1, 0.1);
  }
}

TEST(Time, HugeStorageLeavesTheMatrixNearlyDiagonal) {
  Problem problem(make_box({{40, 40}}));
  problem.storage = 1e15;
  problem.source = 1e15;
  problem.boundary["default"] = dirichlet(0.0);
  // Rounding decides whether a correction follows, so the bound is on each Krylov run.
  int longest_run = 0;
  Options options;
  options.solver.progress = [&](int count, double) { longest_run = std::max(longest_run, count); };
  Solver solver(options);
  solver.start(problem.mesh, 1.0);
  const Report report = solver.step(problem, 1).report;
  EXPECT_NEAR(report.min, 2, 1e-7);
  EXPECT_NEAR(report.max, 2, 1e-7);
  EXPECT_GE(longest_run, 1);
  EXPECT_LE(longest_run, 3);
}

TEST(Time, AnOffsetCostsNeitherAccuracyNorIterations) {
  Problem problem(make_box({{40, 40}}));
  problem.diffusion = {{1.5, 0.5}, {0.5, 1.5}};
  problem.boundary["default"] = flux(0.0);
  const auto step_from = [&](double offset) {
    Solver solver;
    solver.start(problem.mesh, sample(problem.mesh.arrays().cell_points,
                                      [=](const Vector& x) { return offset + x[0] * x[1]; }));
    return solver.step(problem, 0.01).report;
  };
  const Report plain = step_from(0);
  for (const double offset : {1e4, 1e5, 1e6}) {
    const Report shifted = step_from(offset);
    EXPECT_NEAR(shifted.max - offset, plain.max, 1e-6) << offset;
    EXPECT_LE(shifted.iterations, plain.iterations + 2) << offset;
  }
}

TEST(Wells, DeliverTheirRatesAndBalanceEveryCell) {
  for (const Mesh& mesh :
       {make_box({{8, 8}}), make_mesh(right_triangles(8)), make_mesh(hanging_nodes(4))}) {
    Problem problem(mesh);
    problem.boundary["default"] = dirichlet(0.0);
    problem.wells = {{{0.5, 0.5}, 3}, {{0.21, 0.83}, -1}};
    const Solution solution = solve(problem, exact_options());
    double injected = 0;
    int producers = 0;
    for (const double outflow : cell_outflows(mesh, solution)) {
      injected += std::max(outflow, 0.0);
      producers += outflow < -1e-9 ? 1 : 0;
    }
    EXPECT_NEAR(injected, 3, 1e-9);
    EXPECT_EQ(producers, 1);

    problem.wells = {{{0.5, 0.5}, 4}};
    const Report report = solve(problem, exact_options()).report;
    EXPECT_NEAR(report.boundary_flux.at("xmin"), report.boundary_flux.at("xmax"), 1e-9);
  }
}

TEST(Periodic, LayersGiveTheirHarmonicAndArithmeticMeans) {
  Box box{{8, 2}};
  box.periodic = {true, true};
  Problem problem(make_box(box));
  problem.diffusion = sample(problem.mesh.arrays().cell_centroids,
                             [](const Vector& x) { return x[0] < 0.25 ? 9.0 : 1.0; });
  problem.mean_gradient = {1, 2};
  const HostMesh host(problem.mesh);
  for (const Scheme scheme : every_scheme) {
    const Vector fluxes = values_of(solve(problem, exact_options(scheme)).fluxes);
    Vector mean(2);
    for (std::size_t face = 0; face < fluxes.size(); ++face) {
      mean[0] -= fluxes[face] * host.normals[face][0] / 8;
      mean[1] -= fluxes[face] * host.normals[face][1] / 2;
    }
    EXPECT_LT(distance(mean, {9.0 / 7, 6}), 1e-10) << name(scheme);
  }
}

TEST(Periodic, FlowCarriesMassRoundTheBox) {
  Box box{{12, 8}};
  box.periodic = {true, false};
  for (const Scheme scheme : every_scheme) {
    Problem problem(make_box(box));
    problem.diffusion = {{0.02, 0.005}, {0.005, 0.01}};
    problem.velocity = {1, 0};
    problem.boundary["default"] = flux(0.0);
    Solver solver(exact_options(scheme));
    solver.start(problem.mesh, sample(problem.mesh.arrays().cell_points,
                                      [](const Vector& x) { return x[0] > 0.75 ? 1.0 : 0.0; }));
    Vector values;
    for (int step = 0; step < 5; ++step) {
      values = values_of(solver.step(problem, 0.05).values);
    }
    EXPECT_NEAR(dot(values, values_of(problem.mesh.arrays().cell_measures)), 0.25, 1e-11);
    EXPECT_GT(values[49], 3 * values[57]);
  }
}

TEST(Picard, SolvesANonlinearProblemOrReportsFailure) {
  // With conductivity 1 + u, u + u²/2 is linear.
  const auto u = [](const Vector& x) { return std::sqrt(1 + 3 * x[0]) - 1; };
  Problem problem(make_box({{64}}));
  problem.boundary = {{"xmin", dirichlet(0.0)}, {"xmax", dirichlet(1.0)}};
  const auto update = [](const Array<const double>& values, Problem& changed) {
    Vector conductivity = values_of(values);
    for (double& value : conductivity) {
      value += 1;
    }
    changed.diffusion = field_of(conductivity);
  };
  Options options;
  Solver solver(options);
  const Solution& solution = solver.solve(problem, update);
  EXPECT_LT(l2_error(problem, options, solution, u), 1e-4);
  EXPECT_GT(solution.report.picard_iterations, 2);

  options.picard.max_iterations = 2;
  Solver hasty(options);
  hasty.start(problem.mesh, 0.0);
  EXPECT_THAT([&] { hasty.step(problem, 1, update); },
              testing::ThrowsMessage<ConvergenceError>(testing::HasSubstr("Picard")));
  // The failed step has left the initial values in place.
  problem.boundary["xmax"] = dirichlet(0.0);
  EXPECT_EQ(largest(values_of(hasty.step(problem, 1).values)), 0);
}

} // namespace
} // namespace anisoflux::test
