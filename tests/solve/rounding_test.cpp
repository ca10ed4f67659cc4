// Problems whose residual says little about their error.

#include "tests/support/problems.hpp"

#include <gmock/gmock.h>

#include <cmath>

namespace anisoflux::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Problem driven_along_x(const Box& box, const VectorFunction& diffusion) {
  Problem problem(make_box(box));
  problem.diffusion = sample_rows(problem.mesh.arrays().cell_centroids, diffusion);
  problem.boundary = {{"xmin", dirichlet(1.0)}, {"xmax", dirichlet(0.0)}, {"default", flux(0.0)}};
  return problem;
}

bool is_within(const Vector& x, double centre_x, double centre_y, double reach) {
  return std::abs(x[0] - centre_x) < reach && std::abs(x[1] - centre_y) < reach;
}

Report clean_report(const Problem& problem, Scheme scheme = Scheme::automatic) {
  Options options;
  options.scheme.name = scheme;
  Report report = solve(problem, options).report;
  EXPECT_THAT(report.warnings, IsEmpty());
  return report;
}

TEST(Rounding, DoesNotFailThinCellsOrASmallBiotNumber) {
  Vector heights{0};
  for (int k = 0; k < 24; ++k) {
    heights.push_back(std::pow(1.6, k - 23));
  }
  Problem channel(make_box({{}, {}, {}, {{0, 10, 20, 30, 40, 50}, heights}}));
  channel.source = 1.0;
  channel.boundary = {{"xmax", dirichlet(0.0)}, {"default", flux(0.0)}};
  Problem wire(make_box({{30, 30}}));
  wire.source = 4e-8;
  wire.boundary["default"] = robin(1e-9, 20.0);
  for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid}) {
    EXPECT_NEAR(clean_report(channel, scheme).max, 1250, 1250 * 1e-7);
    EXPECT_NEAR(clean_report(wire, scheme).max, 30, 1e-6);
  }
}

TEST(Rounding, LongStepsConserveMass) {
  Problem problem(make_box({{20, 20}}));
  problem.boundary["default"] = flux(0.0);
  Solver solver;
  solver.start(problem.mesh, sample(problem.mesh.arrays().cell_centroids,
                                    [](const Vector& x) { return x[0] < 0.25 ? 1.0 : 0.0; }));
  for (int step = 0; step < 3; ++step) {
    const Solution solution = solver.step(problem, 1e7);
    EXPECT_THAT(solution.report.warnings, IsEmpty());
    EXPECT_NEAR(dot(values_of(solution.values), Vector(400, 1.0 / 400)), 0.25, 1e-10);
  }
}

TEST(Rounding, AStiffInclusionPassesItsFlux) {
  const auto outflow = [](double inside) {
    return clean_report(driven_along_x({{20, 20}},
                                       [&](const Vector& x) {
                                         return Vector{is_within(x, 0.5, 0.5, 0.25) ? inside : 1};
                                       }))
        .boundary_flux.at("xmax");
  };
  EXPECT_NEAR(outflow(1e12), outflow(1e6), 1e-5);
}

TEST(Rounding, ASealedLensGetsItsLevelOrAWarning) {
  const auto solve_at = [](double contrast) {
    Problem problem = driven_along_x({{30, 30}}, [&](const Vector& x) {
      return Vector{x[1] < 0.3 || is_within(x, 0.5, 0.7, 0.1) ? 0.1 : 0.1 / contrast};
    });
    problem.wells = {{{0.51, 0.71}, 0.5 / contrast}};
    try {
      return solve(problem).report;
    } catch (const ConvergenceError& error) {
      return error.report();
    }
  };
  const double level = solve_at(1e6).max;
  for (const double contrast : {1e9, 1e11, 1e13}) {
    const Report report = solve_at(contrast);
    EXPECT_THAT(report.warnings, IsEmpty());
    EXPECT_NEAR(report.max, level, 1e-4);
  }
  for (const double contrast : {1e14, 1e15, 1e17, 1e20}) {
    const Report report = solve_at(contrast);
    EXPECT_TRUE(std::abs(report.max - level) < 1e-3 || !report.converged ||
                !report.warnings.empty())
        << contrast;
  }
}

TEST(Rounding, APeriodicCellMayHaveAContrastOrPassNothing) {
  Problem problem(make_box({{20, 20}, {}, {}, {}, {true, true}}));
  const auto centroids = problem.mesh.arrays().cell_centroids;
  problem.mean_gradient = {-1, 0};
  problem.diffusion =
      sample(centroids, [](const Vector& x) { return std::abs(x[0] - 0.5) < 0.25 ? 1 : 1e-9; });
  EXPECT_NEAR(solve(problem).report.max, 0.45, 1e-6);
  problem.diffusion = sample(centroids, [](const Vector& x) {
    return std::hypot(std::min(x[0], 1 - x[0]), x[1] - 0.5) < 0.3 ? 1.0 : 0.0;
  });
  EXPECT_NEAR(clean_report(problem).max, 0.5, 1e-8);
}

TEST(ClosedPores, AreNamedAndSetNeitherMinNorMax) {
  Problem problem = driven_along_x({{20, 20}}, [](const Vector& x) {
    return Vector{x[1] < 0.3 || is_within(x, 0.5, 0.7, 0.1) || is_within(x, 0.2, 0.7, 0.05) ? 1.0
                                                                                            : 0.0};
  });
  problem.boundary["xmin"] = dirichlet(310.0);
  problem.boundary["xmax"] = dirichlet(300.0);
  problem.boundary["ymax"] = dirichlet(305.0);
  const Report report = solve(problem).report;
  EXPECT_NEAR(report.min, 300.25, 1e-6);
  EXPECT_THAT(
      report.warnings,
      ElementsAre(HasSubstr("2 closed pores, of 20 cells in all, the first holding cell 248"),
                  HasSubstr("\"ymax\" has no effect")));
}

TEST(ZeroAxes, PassNothingAcrossABed) {
  for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid}) {
    for (const bool is_full : {false, true}) {
      const auto tensor = [&](double along, double across) {
        return is_full ? Vector{along, 0, across} : Vector{along, across};
      };
      Problem problem = driven_along_x({{10, 5}}, [&](const Vector& x) {
        return std::abs(x[1] - 0.5) < 0.1 ? tensor(0.1, 0) : tensor(1, 1);
      });
      EXPECT_NEAR(clean_report(problem, scheme).boundary_flux.at("xmax"), 0.82, 1e-7);

      // Across the bed the two sides keep their own values, and the bed has none.
      problem.boundary = {
          {"ymin", dirichlet(3.0)}, {"ymax", dirichlet(2.0)}, {"default", flux(0.0)}};
      Options options;
      options.scheme.name = scheme;
      const Report report = solve(problem, options).report;
      EXPECT_NEAR(report.boundary_flux.at("ymax"), 0, 1e-7);
      EXPECT_NEAR(report.min, 2, 1e-7);
      EXPECT_THAT(report.warnings, ElementsAre(HasSubstr("1 closed pore, of 10 cells")));
    }
  }
}

} // namespace
} // namespace anisoflux::test
