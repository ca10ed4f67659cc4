#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr double half_turn = 3.14159265358979323846;

Problem across_layers(const Mesh& mesh, const ScalarFunction& diffusion, double left = 1,
                      double right = 0) {
  Problem problem(mesh);
  problem.diffusion = sample(mesh.arrays().cell_centroids, diffusion);
  problem.boundary = {
      {"xmin", dirichlet(left)}, {"xmax", dirichlet(right)}, {"default", flux(0.0)}};
  return problem;
}

Solution solve_scaled(const Connectivity& cells, double scale, double size, double origin) {
  Problem problem(make_mesh(mapped(cells, [&](const Point& x) {
    return Point{origin + size * x[0], origin + size * x[1], 0};
  })));
  problem.diffusion = {1.5 * scale, 0.5 * scale, 1.5 * scale};
  problem.source = 10 * scale / (size * size);
  problem.boundary = {{"xmin", dirichlet(1.0)},
                      {"xmax", robin(scale / size, 2.0)},
                      {"default", flux(scale / size)}};
  return solve(problem);
}

TEST(Scaling, ChangesNeitherTheSolutionNorTheIterations) {
  for (const Connectivity& cells :
       {right_triangles(24), acute_triangles(10), distorted_quadrilaterals(20, 1)}) {
    const Solution plain = solve_scaled(cells, 1, 1, 0);
    for (const auto& [scale, size, origin] : {std::tuple{1e-20, 1.0, 0.0},
                                              {1e20, 1.0, 0.0},
                                              {1e-20, 1e-6, 0.0},
                                              {1.0, 1e6, 0.0},
                                              {1.0, 1.0, 1e6}}) {
      SCOPED_TRACE(testing::Message() << scale << ' ' << size << ' ' << origin);
      const Solution scaled = solve_scaled(cells, scale, size, origin);
      EXPECT_EQ(scaled.report.scheme, plain.report.scheme);
      EXPECT_LT(distance(values_of(scaled.values), values_of(plain.values)), 1e-6);
      EXPECT_NEAR(scaled.report.iterations, plain.report.iterations, 3);
      EXPECT_THAT(scaled.report.warnings, IsEmpty());
    }
  }
}

TEST(Scaling, ZeroDataGivesZeroAtOnce) {
  Problem problem(make_box({{6, 6}}));
  problem.source = 1.0;
  problem.boundary["default"] = dirichlet(0.0);
  Solver solver;
  solver.solve(problem);
  problem.source = 0.0;
  const Solution& solution = solver.solve(problem);
  EXPECT_EQ(solution.report.iterations, 0);
  EXPECT_EQ(largest(values_of(solution.values)), 0);
}

TEST(Contrast, GivesTheRightFluxOrSaysSo) {
  for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid}) {
    for (const double layer : {1e-6, 1e-9, 1e-12, 1e-16, 1e6, 1e12}) {
      SCOPED_TRACE(testing::Message() << name(scheme) << ' ' << layer);
      const Problem problem = across_layers(make_box({{40, 30}}), [&](const Vector& x) {
        return std::abs(x[0] - 0.5) < 0.1 ? layer : 1;
      });
      const double expected = 1 / (0.8 + 0.2 / layer);
      Options options;
      options.scheme.name = scheme;
      Report report;
      try {
        report = solve(problem, options).report;
      } catch (const ConvergenceError& error) {
        report = error.report();
      }
      if (std::abs(std::log10(layer)) > 10 && !report.warnings.empty()) {
        EXPECT_THAT(report.warnings, Contains(HasSubstr("cannot resolve")));
        continue;
      }
      EXPECT_TRUE(report.converged);
      EXPECT_NEAR(report.boundary_flux.at("xmax"), expected, 1e-3 * expected);
      EXPECT_NEAR(report.boundary_flux.at("xmin"), -expected, 1e-3 * expected);
    }
  }
}

TEST(Contrast, ALargeOffsetDoesNotSwampTheFlux) {
  const auto uniform = [](const Vector&) { return 1.0; };
  const Report report = solve(across_layers(make_box({{60, 60}}), uniform, 1e7 + 1, 1e7)).report;
  EXPECT_NEAR(report.boundary_flux.at("xmax"), 1, 1e-4);
  EXPECT_THAT(report.warnings, IsEmpty());
  EXPECT_THAT(solve(across_layers(make_box({{60, 60}}), uniform, 5, 5)).report.warnings, IsEmpty());
}

TEST(ZeroTensors, AreLeftOutAndCounted) {
  for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid}) {
    Problem problem =
        across_layers(make_box({{8, 4}}), [](const Vector& x) { return x[1] < 0.25 ? 0.0 : 2.0; });
    Solver solver(exact_options(scheme));
    const Solution& solution = solver.solve(problem);
    EXPECT_EQ(solution.report.inactive_cells, 8);
    EXPECT_NEAR(solution.report.boundary_flux.at("xmax"), 1.5, 1e-11);
    EXPECT_NEAR(solution.report.min, 1.0 / 16, 1e-11);
    EXPECT_TRUE(std::isnan(values_of(solution.values)[7]));
    EXPECT_NEAR(values_of(solution.values)[8], 15.0 / 16, 1e-11);

    problem.source = 1.0;
    EXPECT_THAT(solver.solve(problem).report.warnings, Contains(HasSubstr("source in them")));
    problem.source = 0.0;
    problem.diffusion = 2.0;
    EXPECT_NEAR(solver.solve(problem).report.boundary_flux.at("xmax"), 2, 1e-11);
    problem.diffusion = 0.0;
    EXPECT_THAT([&] { solver.solve(problem); }, is_refused_with("zero in every cell"));
  }
}

TEST(AllNeumann, GivesTheZeroMeanSolutionOrTheImbalance) {
  const auto u = [](const Vector& x) {
    return std::cos(half_turn * x[0]) * std::cos(half_turn * x[1]);
  };
  for (const Mesh& mesh : {make_box({{32, 32}}), make_mesh(right_triangles(32)),
                           make_mesh(distorted_quadrilaterals(32, 1))}) {
    Problem problem(mesh);
    problem.diffusion = {1, 2};
    problem.source = sample(mesh.arrays().cell_centroids,
                            [&](const Vector& x) { return 3 * half_turn * half_turn * u(x); });
    problem.boundary["default"] = flux(0.0);
    Solver solver;
    const Solution& solution = solver.solve(problem);
    EXPECT_LT(l2_error(problem, {}, solution, u), 3e-3);
    EXPECT_NEAR(dot(values_of(solution.values), values_of(mesh.arrays().cell_measures)), 0, 1e-14);
    EXPECT_EQ(solver.solve(problem).report.assemblies, 0);

    problem.source = 1.0;
    problem.boundary["default"] = flux(0.249);
    EXPECT_THAT(solver.solve(problem).report.warnings, Contains(HasSubstr("imbalance of 0.002")));
    problem.boundary["default"] = flux(0.125);
    EXPECT_THAT([&] { solver.solve(problem); },
                is_refused_with("incompatible", "imbalance of 0.5"));
    problem.boundary["default"] = robin(0.0, 1.0);
    EXPECT_THAT([&] { solver.solve(problem); }, is_refused_with("incompatible"));
  }
}

TEST(AllNeumann, IsJudgedForEachPiece) {
  for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid}) {
    Problem problem(make_box({{5}}));
    problem.diffusion = field_of({1, 1, 0, 1, 1});
    problem.boundary = {{"xmin", dirichlet(3.0)}, {"xmax", flux(0.0)}};
    problem.source = field_of({0, 0, 0, 50, -50});
    const Vector values = values_of(solve(problem, exact_options(scheme)).values);
    EXPECT_LT(distance({values[0], values[1], values[3], values[4]}, {3, 3, 1, -1}), 1e-11);
    problem.source = field_of({0, 0, 0, 50, 0});
    EXPECT_THAT([&] { solve(problem, exact_options(scheme)); },
                is_refused_with("piece", "cell 3", "imbalance of 10"));
  }
}

TEST(AllNeumann, CopesWithThousandsOfIsolatedCells) {
  for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid}) {
    const Problem problem = across_layers(make_box({{80, 80}}), [](const Vector& x) {
      return static_cast<double>((static_cast<int>(80 * x[0]) + static_cast<int>(80 * x[1])) % 2);
    });
    const Solution solution = solve(problem, exact_options(scheme));
    EXPECT_EQ(solution.report.inactive_cells, 3200);
    EXPECT_NEAR(values_of(solution.values)[80], 1, 1e-12);
    EXPECT_EQ(values_of(solution.values)[82], 0);
  }
}

TEST(SmallMeshes, RobinEndGivesTheStraightLine) {
  for (const Index cells : {1, 2, 9}) {
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
      Problem problem(make_box({{cells}}));
      problem.boundary = {{"xmin", dirichlet(0.0)}, {"xmax", robin(1.0, 2.0)}};
      const Options options = exact_options(scheme);
      EXPECT_LT(
          l2_error(problem, options, solve(problem, options), [](const Vector& x) { return x[0]; }),
          1e-12);
    }
  }
}

// Multigrid is then one dense solve, and the vectors have padding.
TEST(SmallMeshes, ConvectionConverges) {
  Problem problem = across_layers(make_box({{5, 5}}), [](const Vector&) { return 1.0; });
  problem.velocity = {1, 0};
  EXPECT_NEAR(solve(problem).report.boundary_flux.at("xmax"), 1 / (1 - std::exp(-1.0)), 1e-7);
}

TEST(SmallMeshes, ASolutionKnowsItsPoints) {
  const Mesh mesh = make_mesh(acute_triangles(1));
  const Problem problem = across_layers(mesh, [](const Vector&) { return 1.0; });
  for (const Scheme scheme : {Scheme::egh, Scheme::hybrid}) {
    const Solution solution = Solver(exact_options(scheme)).solve(problem);
    EXPECT_NEAR(values_of(solution.values)[3], 1 - rows_of(solution.points)[3][0], 1e-11);
  }
}

TEST(NonConvergence, Throws) {
  Options options;
  options.solver.max_iterations = 2;
  try {
    solve(across_layers(make_box({{64, 64}}), [](const Vector& x) { return 1 + x[1]; }), options);
    FAIL() << "two iterations passed for convergence";
  } catch (const ConvergenceError& error) {
    EXPECT_FALSE(error.report().converged);
    EXPECT_EQ(error.report().iterations, 2);
    EXPECT_GT(error.report().residual, 1e-8);
  }
}

TEST(Overshoot, IsReportedAgainstASourceOfOneSign) {
  for (const double sign : {1.0, -1.0}) {
    Problem problem(make_box({{20, 20}}));
    problem.boundary["default"] = dirichlet(0.0);
    problem.source = sample(problem.mesh.arrays().cell_centroids, [&](const Vector& x) {
      return sign * (std::abs(x[0] - 0.5) < 0.1 && std::abs(x[1] - 0.5) < 0.1 ? 100 : 1e-3);
    });
    EXPECT_THAT(solve(problem).report.warnings, IsEmpty());
    problem.diffusion = {0.7525, 0.4287, 0.2575};
    const Report report = solve(problem, exact_options(Scheme::egh_normal)).report;
    EXPECT_LT(sign > 0 ? report.min : -report.max, -0.01);
    EXPECT_THAT(report.warnings, Contains(HasSubstr("no source draws it that way")));
  }
}

TEST(ZeroTensors, WarnOfAFlowThatMeetsThem) {
  Problem problem =
      across_layers(make_box({{8, 4}}), [](const Vector& x) { return x[1] < 0.25 ? 0.0 : 2.0; });
  problem.velocity = {1, 0};
  EXPECT_THAT(solve(problem).report.warnings, IsEmpty());
  problem.velocity = {1, -0.1};
  EXPECT_EQ(solve(problem).report.inactive_cells, 0);
  // Missing data keeps them out.
  problem.source = sample(problem.mesh.cell_centroids(),
                          [](const Vector& x) { return x[1] < 0.25 ? NAN : 0.0; });
  EXPECT_THAT(solve(problem).report.warnings, Contains(HasSubstr("the flow meets cells")));
}

TEST(Overshoot, IsReportedWhereThereIsNoSource) {
  Problem problem(make_box({{16, 16}}));
  set_dirichlet(problem, {}, [](const Vector& x) { return x[0] == 0 && x[1] < 0.3 ? 1.0 : 0.0; });
  EXPECT_THAT(solve(problem).report.warnings, IsEmpty());
  problem.diffusion = {{1, 0.999}, {0.999, 1}};
  EXPECT_GE(solve(problem).report.min, 0);
  Options options;
  options.scheme.bounds = Bounds::ignore;
  const Report report = solve(problem, options).report;
  EXPECT_LT(report.min, -1e-3);
  EXPECT_THAT(report.warnings, Contains(HasSubstr("maximum principle")));
}

} // namespace
} // namespace anisoflux::test
