// Schedules of time steps.

#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::test {
namespace {

constexpr std::array both_methods{TimeMethod::bdf2, TimeMethod::backward_euler};

Problem closed_square() {
  Problem problem(make_box({{3, 2}}));
  problem.boundary["default"] = flux(0.0);
  return problem;
}

TEST(March, SuppliesDeliverTheirIntegralsInEveryStep) {
  const auto pulse = [](double t) { return t > 1.201 && t < 1.202 ? 1e3 : 0; };
  const auto undeclared = [](double t) { return t < 2.77 ? 2 : 0; };
  for (const TimeMethod method : both_methods) {
    for (const Scheme scheme : {Scheme::egh, Scheme::hybrid, Scheme::hho}) {
      Options options = exact_options(scheme);
      options.time_method = method;
      Problem problem = closed_square();
      problem.wells = {{{0.4, 0.2}}};
      Solver solver(options);
      solver.start(problem.mesh, 1.0);
      Vector ends;
      solver.march(
          problem, {5, 5, 0, {3.3}, {1.201, 1.202}},
          [&](const Step& step, Problem& changed) {
            changed.wells[0].rate = step.supply(pulse);
            changed.source = step.supply([](double t) { return std::cos(t); });
            changed.boundary["xmin"] = flux(step.supply(undeclared));
          },
          [&](const Step& step, const Solution& solution) {
            const Report::Balance& balance = solution.report.balance;
            const double injected = step.end > 1.202 ? 1 : 0;
            const double left = 2 * std::min(step.end, 2.77);
            EXPECT_NEAR(solution.report.stored, 1 + injected + std::sin(step.end) - left, 1e-9);
            EXPECT_NEAR(balance.injected - balance.drawn, injected, 1e-9);
            EXPECT_NEAR(balance.source, std::sin(step.end), 1e-9);
            EXPECT_NEAR(balance.outflow.at("xmin"), left, 1e-9);
            EXPECT_NEAR(balance.error, 0, 1e-9);
            ends.push_back(step.end);
          });
      EXPECT_THAT(ends, testing::Pointwise(testing::DoubleEq(), Vector{1, 2, 3, 3.3, 4, 5}));
    }
  }
}

TEST(March, TheErrorFollowsTheTolerance) {
  for (const TimeMethod method : both_methods) {
    for (const double tolerance : {1e-2, method == TimeMethod::bdf2 ? 1e-4 : 2e-3}) {
      Options options = exact_options();
      options.time_method = method;
      Problem problem = closed_square();
      problem.reaction = 1.0;
      Solver solver(options);
      solver.start(problem.mesh, 1.0);
      // u decays, is fed from t = 2 on, and settles at 1.
      const auto u = [](double t) { return std::exp(-t) + (t > 2 ? -std::expm1(2 - t) : 0); };
      double worst = 0;
      double longest = 0;
      solver.march(
          problem, {100, 1, tolerance, {}, {2}},
          [](const Step& step, Problem& changed) { changed.source = step.begin < 2 ? 0.0 : 1.0; },
          [&](const Step& step, const Solution& solution) {
            worst = std::max(worst, std::fabs(solution.report.max - u(step.end)));
            longest = std::max(longest, step.end - step.begin);
            EXPECT_NEAR(solution.report.balance.error, 0, 1e-8);
          });
      EXPECT_LT(worst, tolerance) << name(method);
      EXPECT_GT(worst, tolerance / 20) << name(method);
      EXPECT_GT(longest, 10);
    }
  }
}

TEST(March, RefusesABadSchedule) {
  Problem problem = closed_square();
  Solver solver;
  EXPECT_THROW(solver.march(problem, {1}), InputError);
  solver.start(problem.mesh, 0.0);
  for (const Schedule& schedule :
       {Schedule{}, Schedule{1, 0}, Schedule{1, 1, -1}, Schedule{1, 1, 0, {NAN}}}) {
    EXPECT_THAT([&] { solver.march(problem, schedule); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("schedule")));
  }
}

TEST(Probe, IsExactForALinearSolution) {
  const auto u = [](const Vector& x) { return 1 + 2 * x[0] - x[1]; };
  for (const Mesh& mesh : {make_box({{4, 4}}), make_mesh(right_triangles(3)),
                           make_mesh(distorted_quadrilaterals(5, 1))}) {
    Problem problem(mesh);
    set_dirichlet(problem, exact_options(), u);
    Solver solver(exact_options());
    solver.solve(problem);
    for (const Vector& point : Rows{{0.5, 0.5}, {0.13, 0.71}, {1, 0}}) {
      EXPECT_NEAR(solver.probe({point})[0], u(point), 1e-9);
    }
    EXPECT_THAT(
        [&] {
          solver.probe({{1.1, 0.5}});
        },
        testing::ThrowsMessage<InputError>(testing::HasSubstr("outside")));
  }
}

} // namespace
} // namespace anisoflux::test
