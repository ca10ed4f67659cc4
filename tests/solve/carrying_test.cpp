// Wells with a flow, cells without diffusion, and the total flux.

#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::array all_schemes{Scheme::egh, Scheme::egh_normal, Scheme::hybrid, Scheme::mpfa,
                                 Scheme::hho};

TEST(WellFlow, CarriesTheInjectedValueToTheWellThatDraws) {
  for (const Scheme scheme : all_schemes) {
    Problem darcy(make_box({{7, 6}}));
    darcy.boundary["default"] = flux(0.0);
    darcy.wells = {{{0.2, 0.25}, 2}, {{0.8, 0.5}, -2}};
    Problem solute(darcy.mesh);
    solute.flow = solve(darcy, exact_options()).fluxes;
    solute.diffusion = {{0.02, 0.01}, {0.01, 0.02}};
    solute.boundary["default"] = flux(0.0);
    solute.wells = {{{0.2, 0.25}, 0, 2, 3}, {{0.8, 0.5}, 0, -2}};
    Solver solver(exact_options(scheme));
    for (const int assemblies : {1, 0}) {
      const Report report = solver.solve(solute).report;
      EXPECT_NEAR(report.min, 3, 1e-8) << name(scheme);
      EXPECT_NEAR(report.max, 3, 1e-8) << name(scheme);
      EXPECT_EQ(report.assemblies, assemblies);
      EXPECT_THAT(report.warnings, IsEmpty());
    }
    solute.wells.pop_back();
    solver.start(solute.mesh, 3.0);
    EXPECT_THAT(solver.step(solute, 0.1).report.warnings, Contains(HasSubstr("the flow ends")));
  }
}

TEST(WellFlow, FlushesAStirredTank) {
  Problem problem(make_box({{1}}));
  problem.boundary["default"] = flux(0.0);
  problem.storage = 2.0;
  problem.wells = {{{0.3}, 0, 3, 5}, {{0.6}, 0, -1}, {{0.7}, 0, -2}};
  Solver solver(exact_options());
  solver.start(problem.mesh, 0.0);
  const Report report = solver.march(problem, {1, 200}).report;
  const double u = 5 * (1 - std::exp(-1.5));
  EXPECT_NEAR(report.max, u, 1e-4);
  EXPECT_NEAR(report.balance.injected, 15, 1e-10);
  EXPECT_NEAR(report.balance.drawn, 15 - 2 * u, 2e-4);
  EXPECT_NEAR(report.balance.error, 0, 1e-9);
}

TEST(NoDiffusion, AFrontMovesWithTheFlow) {
  for (const Scheme scheme : all_schemes) {
    for (const Field& zero : {Field(0.0), Field{{0.0, 0.0}, {0.0, 0.0}}}) {
      Problem problem(make_box({{40, 2}}));
      problem.diffusion = zero;
      problem.velocity = {1, 0};
      problem.boundary = {{"xmin", dirichlet(1.0)}, {"default", outflow()}};
      Solver solver(exact_options(scheme));
      solver.start(problem.mesh, 0.0);
      const Report report = solver.march(problem, {0.25, 20}).report;
      EXPECT_NEAR(report.stored, 0.25, 1e-6) << name(scheme);
      EXPECT_NEAR(report.boundary_flux.at("xmin"), -1, 1e-9) << name(scheme);
      EXPECT_NEAR(solver.probe({{0.25, 0.5}})[0], 0.5, 0.06) << name(scheme);
      EXPECT_EQ(report.inactive_cells, 0);
    }
  }
}

TEST(NoDiffusion, ASteadyFlowCrossesAStretchWithout) {
  for (const auto& [mesh, scheme] : {std::pair{make_box({{10, 3}}), Scheme::egh},
                                     {make_box({{10, 3}}), Scheme::egh_normal},
                                     {make_mesh(right_triangles(5)), Scheme::automatic},
                                     {make_mesh(distorted_quadrilaterals(6, 1)), Scheme::hybrid},
                                     {make_mesh(distorted_quadrilaterals(6, 1)), Scheme::hho}}) {
    Problem problem(mesh);
    problem.diffusion = sample(mesh.cell_centroids(), [](const Vector& x) {
      return std::fabs(x[0] - 0.5) < 0.2 ? 0 : 0.01;
    });
    problem.velocity = {2, 0};
    problem.boundary = {{"xmin", dirichlet(1.0)}, {"xmax", outflow()}, {"default", flux(0.0)}};
    const Report report = solve(problem, exact_options(scheme)).report;
    EXPECT_NEAR(report.min, 1, 1e-8) << name(scheme);
    EXPECT_NEAR(report.max, 1, 1e-8) << name(scheme);
    EXPECT_NEAR(report.boundary_flux.at("xmax"), 2, 1e-8);
    EXPECT_THAT(report.warnings, IsEmpty());
  }
}

TEST(NoDiffusion, AnIdleCellJoinsOnceASourceActsAndThenStays) {
  for (const Scheme scheme : all_schemes) {
    Problem problem(make_box({{2, 1}}));
    problem.diffusion = field_of({1, 0});
    problem.boundary["default"] = flux(0.0);
    Options options = exact_options(scheme);
    options.time_method = TimeMethod::backward_euler;
    Solver solver(options);
    solver.start(problem.mesh, field_of({1, 2}));
    EXPECT_EQ(solver.step(problem, 1).report.inactive_cells, 1);
    problem.source = field_of({0, 3});
    solver.step(problem, 1);
    problem.source = 0.0;
    const Solution solution = solver.step(problem, 1);
    EXPECT_LT(distance(values_of(solution.values), {1, 5}), 1e-9) << name(scheme);
    EXPECT_NEAR(solution.report.balance.initial, 1.5, 1e-9);
    EXPECT_NEAR(solution.report.balance.error, 0, 1e-9);

    solver.start(problem.mesh, 1.0);
    EXPECT_EQ(solver.step(problem, 1).report.inactive_cells, 1);
    problem.keeps_idle_cells = true;
    EXPECT_EQ(solver.step(problem, 1).report.inactive_cells, 0);
    problem.storage = field_of({1, 0});
    EXPECT_EQ(solver.step(problem, 1).report.inactive_cells, 1);
  }
}

TEST(TotalFlux, ClosesAColumnInWhichParticlesSettle) {
  for (const Scheme scheme : all_schemes) {
    Problem problem(make_box({{25, 2}}));
    problem.diffusion = 0.2;
    problem.velocity = {-1, 0};
    problem.boundary["default"] = total_flux(0.0);
    const Options options = exact_options(scheme);
    Solver solver(options);
    solver.start(problem.mesh, 1.0);
    const Solution solution = solver.march(problem, {20, 20});
    EXPECT_NEAR(solution.report.stored, 1, 1e-9) << name(scheme);
    const auto u = [](const Vector& x) { return -5 * std::exp(-5 * x[0]) / std::expm1(-5.0); };
    EXPECT_LT(l2_error(problem, options, solution, u), 5e-3) << name(scheme);
    EXPECT_THAT(solution.report.warnings, IsEmpty());

    problem.boundary["default"] = flux(0.0);
    EXPECT_THAT(solver.step(problem, 1).report.warnings, Contains(HasSubstr("total_flux")));
  }
}

TEST(TotalFlux, IsSecondOrderUnderAFullTensor) {
  const auto error = [](const Mesh& mesh, Scheme scheme) {
    // The total flux of u is (0.5, −4.5) u.
    const auto u = [](const Vector& x) { return std::exp(x[0] + 2 * x[1]); };
    const auto multiple = [&](const Table<const double>& points, double factor) {
      return sample(points, [&](const Vector& x) { return factor * u(x); });
    };
    const Options options = exact_options(scheme);
    Problem problem(mesh);
    problem.diffusion = {{1.5, 0.5}, {0.5, 1.5}};
    problem.velocity = {3, -1};
    problem.source = multiple(mesh.cell_centroids(), -8.5);
    set_dirichlet(problem, options, u);
    const auto centroids = mesh.arrays().face_centroids;
    problem.boundary["xmin"] = total_flux(multiple(centroids, -0.5));
    problem.boundary["xmax"] = total_flux(multiple(centroids, 0.5));
    problem.boundary["ymax"] = total_flux(multiple(centroids, -4.5));
    const Solution solution = solve(problem, options);
    EXPECT_NEAR(solution.report.boundary_flux.at("xmax") / solution.report.boundary_flux.at("xmin"),
                -std::exp(1.0), 1e-9);
    return l2_error(problem, options, solution, u);
  };
  for (const Scheme scheme : all_schemes) {
    EXPECT_GT(std::log2(error(make_box({{32, 32}}), scheme) / error(make_box({{64, 64}}), scheme)),
              1.8)
        << name(scheme);
  }
}

TEST(TotalFlux, FeedsAnInletAtAnyPecletNumber) {
  for (const Scheme scheme : all_schemes) {
    for (const double diffusion : {1e9, 1.0, 1e-4, 0.0}) {
      Problem problem(make_box({{6, 3}}));
      problem.diffusion = {{diffusion, diffusion / 3}, {diffusion / 3, diffusion}};
      problem.velocity = {2, 0};
      problem.reaction = problem.source = 1.0;
      problem.boundary = {
          {"xmin", total_flux(-2.0)}, {"xmax", outflow()}, {"default", total_flux(0.0)}};
      const Report report = solve(problem, exact_options(scheme)).report;
      EXPECT_NEAR(report.min, 1, 1e-5) << name(scheme) << ' ' << diffusion;
      EXPECT_NEAR(report.max, 1, 1e-5) << name(scheme) << ' ' << diffusion;
    }
  }
}

} // namespace
} // namespace anisoflux::test
