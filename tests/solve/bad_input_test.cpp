#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

class BadInput : public testing::Test {
protected:
  BadInput() { problem.boundary["default"] = dirichlet(1.0); }

  template <class... Words> void expect_refusal(const Words&... words) {
    EXPECT_THAT([&] { solver.solve(problem); }, is_refused_with(words...));
  }

  Problem problem{make_box({{3, 2}})};
  Solver solver;
};

TEST_F(BadInput, Tensors) {
  const auto in_cell_four = [&](const Vector& tensor) {
    Rows tensors(6, {2, 0, 0, 2});
    tensors[4] = tensor;
    problem.diffusion = field_of_rows(tensors);
  };
  in_cell_four({1, 2, 2, 1});
  expect_refusal("cell 4", "not positive definite");
  in_cell_four({1, 1, 1, 1});
  expect_refusal("cell 4", "not positive definite");
  in_cell_four({0, 0.1, 0.1, 1});
  expect_refusal("cell 4", "not positive definite");
  in_cell_four({1, 0.5, 0.4, 1});
  expect_refusal("cell 4", "not symmetric");
  in_cell_four({0, 1, -1, 0});
  expect_refusal("cell 4", "not symmetric");
  in_cell_four({1, NAN, NAN, 1});
  expect_refusal("cell 4", "NaN");
  in_cell_four({INFINITY, 0, 0, 1});
  expect_refusal("cell 4", "infinite");
  problem.diffusion = {1, -1};
  expect_refusal("every other cell", "not positive definite");
  problem.diffusion = {1, 2, 3, 4, 5};
  expect_refusal("5 components");
  problem.diffusion = field_of({1, 2});
  expect_refusal("2 rows", "needs 6");

  in_cell_four({1, 0, 0, 1});
  EXPECT_NEAR(solver.solve(problem).report.min, 1, 1e-7);
}

TEST_F(BadInput, CellTerms) {
  problem.source = field_of({0, 0, NAN, 0, 0, 0});
  expect_refusal("source is NaN", "cell 2");
  problem.source = 0.0;
  problem.reaction = INFINITY;
  expect_refusal("reaction", "cell 0");
  problem.reaction = 0.0;
  problem.velocity = {1, NAN};
  expect_refusal("velocity", "face");
  problem.velocity = {1, 0, 0};
  expect_refusal("velocity", "3 components");
  problem.velocity = Field();
  problem.wells = {{{0.5, 1.01}, 1}};
  expect_refusal("well at (0.5, 1.01)", "outside");
  problem.wells = {};
  problem.mean_gradient = {1, 0};
  expect_refusal("periodic");
}

TEST_F(BadInput, Conditions) {
  problem.boundary = {{"xmin", dirichlet(0.0)}, {"xmax", flux(0.0)}, {"ymin", flux(0.0)}};
  expect_refusal("\"ymax\" has no condition");
  problem.boundary["ymxa"] = flux(0.0);
  expect_refusal("\"ymxa\"", "did you mean \"ymax\"");
  problem.boundary.erase("ymxa");
  problem.boundary["ymax"] = dirichlet(NAN);
  expect_refusal("\"ymax\"", "NaN", "face");
  problem.boundary["ymax"] = robin(-1.0, 0.0);
  expect_refusal("\"ymax\"", "negative Robin");
}

TEST_F(BadInput, OverlappingBoundaries) {
  MeshArrays arrays = problem.mesh.arrays();
  const auto tag = [&](int side) { return arrays.boundaries[side].tags[0]; };
  arrays.boundaries.push_back({"ends", {tag(0), tag(1)}});
  arrays.boundaries.push_back({"corner", {tag(0), tag(2)}});
  problem.mesh = Mesh(arrays);
  problem.boundary = {{"ends", dirichlet(0.0)}, {"xmin", dirichlet(1.0)}, {"default", flux(0.0)}};
  const Report report = solver.solve(problem).report;
  EXPECT_NEAR(report.boundary_flux.at("xmax"), 1, 1e-7);
  EXPECT_NEAR(report.boundary_flux.at("ends"), 0, 1e-7);
  problem.boundary = {{"ends", dirichlet(0.0)}, {"corner", dirichlet(1.0)}, {"default", flux(0.0)}};
  expect_refusal("\"ends\"", "\"corner\"", "share faces");
}

TEST_F(BadInput, SteadyConvectionWithNothingToFixItsLevel) {
  problem.boundary["default"] = flux(0.0);
  problem.velocity = {1, 0};
  expect_refusal("does not determine u");
}

TEST_F(BadInput, CallsOutOfOrder) {
  EXPECT_THAT([&] { solver.system(); }, is_refused_with("no system"));
  EXPECT_THAT([&] { solver.sensitivity(1.0); }, is_refused_with("steady solve"));
  EXPECT_THAT([&] { solver.step(problem, 1); }, is_refused_with("initial values"));
  solver.start(problem.mesh, field_of({0, 0, 0, NAN, 0, 0}));
  EXPECT_THAT([&] { solver.step(problem, 0); }, is_refused_with("time step is 0"));
  EXPECT_THAT([&] { solver.step(problem, 1); }, is_refused_with("initial value", "cell 3"));
  solver.start(problem.mesh, 0.0);
  problem.storage = -1.0;
  EXPECT_THAT([&] { solver.step(problem, 1); }, is_refused_with("storage is -1"));
}

TEST_F(BadInput, Schemes) {
  Options options;
  options.scheme.alpha = 0;
  EXPECT_THAT([&] { solve(problem, options); }, is_refused_with("alpha is 0"));
  problem.mesh = make_mesh(distorted_quadrilaterals(3, 1));
  EXPECT_THAT([&] { solve(problem, exact_options(Scheme::egh)); },
              is_refused_with("admissible", "face ", "\"hybrid\""));
}

} // namespace
} // namespace anisoflux::test
