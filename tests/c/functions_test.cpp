// Coefficients that are functions of u, or of the point.

#include "fixture.hpp"

namespace anisoflux::test {
namespace {

int set_to_one_plus_u(int coefficient, int32_t count, const double* u, anisoflux_problem* problem) {
  std::vector<double> rows(u, u + count);
  for (double& row : rows) {
    row += 1;
  }
  return anisoflux_problem_set(problem, coefficient, count, 1, rows.data());
}

int conduct_with_u(int32_t count, const double* u, anisoflux_problem* problem, void* /*context*/) {
  return set_to_one_plus_u(ANISOFLUX_DIFFUSION, count, u, problem);
}

int store_with_u(int32_t count, const double* u, anisoflux_problem* problem, void* /*context*/) {
  return set_to_one_plus_u(ANISOFLUX_STORAGE, count, u, problem);
}

TEST_F(CInterface, ConductsAsAFunctionOfUUntilThatIsRemoved) {
  pose_on_box({10});
  bound("xmin", ANISOFLUX_DIRICHLET, 2);
  bound("xmax", ANISOFLUX_DIRICHLET, 0);
  ok(anisoflux_solver_set_update(solver, conduct_with_u, nullptr));
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_NEAR(outflow("xmax"), 4, 1e-6); // the integral of 1 + u from 0 to 2
  EXPECT_GT(report().picard_iterations, 1);

  ok(anisoflux_solver_set_update(solver, nullptr, nullptr));
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_NEAR(outflow("xmax"), 2, 1e-9);
}

TEST_F(CInterface, StepsAndMarchesInTheEnthalpy) {
  pose_on_box({4});
  bound("default", ANISOFLUX_FLUX, 0);
  set(ANISOFLUX_SOURCE, 1);
  const double zero = 0;
  ok(anisoflux_solver_set_update(solver, store_with_u, nullptr));
  ok(anisoflux_solver_start(solver, mesh, 1, &zero));
  ok(anisoflux_solver_step(solver, problem, 1.5)); // u + u²/2 = t
  EXPECT_THAT(read(ANISOFLUX_VALUES, 4), testing::Each(testing::DoubleNear(1, 1e-6)));
  const anisoflux_schedule schedule{2.5, 3, 0, 0, nullptr, 0, nullptr};
  ok(anisoflux_solver_march(solver, problem, &schedule, nullptr, nullptr, nullptr));
  EXPECT_THAT(read(ANISOFLUX_VALUES, 4), testing::Each(testing::DoubleNear(2, 1e-6)));
}

TEST_F(CInterface, AnUpdateHasItsLimitsAndCannotDisturbTheSolver) {
  options.picard_max_iterations = 1;
  pose_on_box({10});
  bound("xmin", ANISOFLUX_DIRICHLET, 2);
  bound("xmax", ANISOFLUX_DIRICHLET, 0);
  ok(anisoflux_solver_set_update(solver, conduct_with_u, nullptr));
  EXPECT_EQ(anisoflux_solver_solve(solver, problem), ANISOFLUX_NOT_CONVERGED);
  EXPECT_EQ(report().picard_iterations, 1);

  const auto meddle = [](int32_t, const double*, anisoflux_problem* posed, void* context) {
    auto* const busy = static_cast<anisoflux_solver*>(context);
    refused(anisoflux_solver_solve(busy, posed), "only read");
    refused(anisoflux_solver_set_update(busy, nullptr, nullptr), "only read");
    return 5;
  };
  ok(anisoflux_solver_set_update(solver, meddle, solver));
  EXPECT_EQ(anisoflux_solver_solve(solver, problem), ANISOFLUX_FAILURE);
  EXPECT_THAT(anisoflux_last_error(), testing::HasSubstr("the update function returned 5"));
}

/// With the diffusion diag((1 + x)², 2), u = x + y² has the source -6 - 2x.
int sample_parabola(const anisoflux_samples* samples, void* context) {
  const double* point = samples->points;
  double* value = samples->values;
  for (int k = 0; k < samples->count; ++k) {
    const double x = point[0];
    if (context == nullptr) {
      value[0] = x + point[1] * point[1];
    } else if (samples->components == 1) {
      value[0] = -6 - 2 * x;
      EXPECT_EQ(samples->items[k] % 2, x < 0.5 ? 0 : 1);
    } else {
      value[0] = (1 + x) * (1 + x);
      value[1] = 2;
    }
    point += samples->dimension;
    value += samples->components;
  }
  return 0;
}

TEST_F(CInterface, SamplersMakeAParabolaExact) {
  options.scheme = ANISOFLUX_HHO;
  pose_on_box({2, 2});
  const std::vector<double> diffusion{1.5625, 2, 3.0625, 2, 1.5625, 2, 3.0625, 2};
  const std::vector<double> source{-6.5, -7.5, -6.5, -7.5};
  ok(anisoflux_problem_set(problem, ANISOFLUX_DIFFUSION, 4, 2, diffusion.data()));
  ok(anisoflux_problem_set(problem, ANISOFLUX_SOURCE, 4, 1, source.data()));
  refused(anisoflux_problem_set_boundary_sampler(problem, "default", sample_parabola, nullptr),
          "has no condition");
  refused(anisoflux_problem_set_sampler(problem, ANISOFLUX_STORAGE, sample_parabola, this),
          "only the diffusion and the source");
  bound("default", ANISOFLUX_DIRICHLET, 1);
  ok(anisoflux_problem_set_boundary_sampler(problem, "default", sample_parabola, nullptr));
  ok(anisoflux_problem_set_sampler(problem, ANISOFLUX_DIFFUSION, sample_parabola, this));
  ok(anisoflux_problem_set_sampler(problem, ANISOFLUX_SOURCE, sample_parabola, this));
  ok(anisoflux_solver_solve(solver, problem));
  EXPECT_NEAR(outflow("xmax"), -4, 1e-8);
  EXPECT_NEAR(outflow("ymax"), -4, 1e-8);
  EXPECT_NEAR(read(ANISOFLUX_VALUES, 4)[0], 1.0 / 12 + 0.25, 1e-8);

  const auto idle = [](const anisoflux_samples*, void*) { return 0; };
  ok(anisoflux_problem_set_sampler(problem, ANISOFLUX_SOURCE, idle, nullptr));
  refused(anisoflux_solver_solve(solver, problem), "source");
  const auto failing = [](const anisoflux_samples*, void*) { return 3; };
  ok(anisoflux_problem_set_sampler(problem, ANISOFLUX_SOURCE, failing, nullptr));
  EXPECT_EQ(anisoflux_solver_solve(solver, problem), ANISOFLUX_FAILURE);
  EXPECT_THAT(anisoflux_last_error(), testing::HasSubstr("a sampler returned 3"));
}

} // namespace
} // namespace anisoflux::test
