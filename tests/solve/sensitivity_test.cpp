#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace anisoflux::test {
namespace {

void expect_finite_differences(Problem problem, Scheme scheme, bool scalar = false) {
  SCOPED_TRACE(testing::Message() << name(scheme) << ", " << problem.mesh.cell_count() << " cells");
  std::mt19937 random(7);
  Rows tensors = random_tensors(problem.mesh, random, 10);
  for (Vector& tensor : tensors) {
    tensor.resize(scalar ? 1 : tensor.size());
  }
  const Vector volumes = values_of(problem.mesh.arrays().cell_measures);
  Vector weights(tensors.size());
  std::generate(weights.begin(), weights.end(), [&] { return draw(random); });
  // The source sums to zero, and so does its change, as a floating mesh needs.
  Vector source(tensors.size());
  source.front() = 5 / volumes.front();
  source.back() = -5 / volumes.back();

  // Every cell changes at once, each at a rate of its own.
  Vector rates(tensors.size());
  std::generate(rates.begin(), rates.end(), [&] { return 2 * draw(random) - 1; });
  Vector supply = rates;
  for (double& density : supply) {
    density -= dot(rates, volumes) / problem.mesh.volume();
  }

  Solver solver(exact_options(scheme));
  const auto functional = [&](double tensor_step, double source_step) {
    Rows scaled = tensors;
    Vector supplied = source;
    for (std::size_t cell = 0; cell < tensors.size(); ++cell) {
      for (double& entry : scaled[cell]) {
        entry *= 1 + tensor_step * rates[cell];
      }
      supplied[cell] += source_step * supply[cell];
    }
    problem.diffusion = field_of_rows(scaled);
    problem.source = field_of(supplied);
    return dot(weights, values_of(solver.solve(problem).values));
  };
  functional(0, 0);
  const Sensitivity sensitivity = solver.sensitivity(field_of(weights));
  const Vector by_source = values_of(sensitivity.source);
  const Vector by_tensor = values_of(sensitivity.diffusion);
  EXPECT_NEAR(dot(by_source, supply), functional(0, 0.5) - functional(0, -0.5),
              1e-7 * largest(by_source));
  // Fourth order allows a step long enough to stand clear of the solver's tolerance.
  const auto slope = [&](double step) {
    return (functional(step, 0) - functional(-step, 0)) / (2 * step);
  };
  EXPECT_NEAR(dot(by_tensor, rates), (4 * slope(0.005) - slope(0.01)) / 3,
              1e-6 * largest(by_tensor));
}

TEST(Sensitivity, MatchesFiniteDifferences) {
  std::mt19937 random(9);
  const Mesh box = make_box(random_box({6, 5}, random));
  for (const Mesh& mesh : {box, make_mesh(renumbered(delaunay_triangles(4, 1), 1))}) {
    for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid, Scheme::mpfa}) {
      if (scheme == Scheme::mpfa && mesh.cell_count() != box.cell_count()) {
        continue;
      }
      Problem problem(mesh);
      problem.boundary["default"] = flux(0.0);
      expect_finite_differences(problem, scheme);
      problem.boundary = {
          {"xmax", flux(2.0)}, {"ymin", robin(20.0, 3.0)}, {"default", dirichlet(1.0)}};
      expect_finite_differences(problem, scheme);
      problem.velocity = {60, -25};
      problem.reaction = 3.0;
      expect_finite_differences(problem, scheme);
      problem.velocity = {600, -250};
      expect_finite_differences(problem, scheme, true);
    }
  }
}

TEST(Sensitivity, IsSharedAmongMergedCells) {
  Problem problem(make_mesh(right_triangles(4)));
  problem.diffusion = {{1.5, 0.5}, {0.5, 1.5}};
  problem.source = 1.0;
  problem.boundary["default"] = dirichlet(0.0);
  Solver solver(exact_options());
  const Vector ones(problem.mesh.cell_count(), 1);
  const double total = dot(ones, values_of(solver.solve(problem).values));
  // u is proportional to the source, and inversely so to the tensor.
  const Sensitivity sensitivity = solver.sensitivity(1.0);
  EXPECT_NEAR(dot(ones, values_of(sensitivity.source)), total, 1e-11);
  EXPECT_NEAR(dot(ones, values_of(sensitivity.diffusion)), -total, 1e-11);
}

} // namespace
} // namespace anisoflux::test
