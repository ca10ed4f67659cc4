// The closed form on boxes against the local matrices that serve any mesh.

#include "solve/driver.hpp"
#include "tests/support/problems.hpp"

#include <gtest/gtest.h>

namespace anisoflux::test {
namespace {

struct BoxCase {
  std::vector<Index> cells;
  std::vector<bool> periodic{};
  bool has_natural_faces = false;
  bool leaves_cells_out = false;
  bool has_flow = false;
  bool has_one_tensor = false;
};

Vector draws(std::size_t count, std::mt19937& random, double offset = 0) {
  Vector values(count);
  std::generate(values.begin(), values.end(), [&] { return draw(random) + offset; });
  return values;
}

Problem random_box_problem(const BoxCase& given, int components, std::mt19937& random) {
  Box box = random_box(given.cells, random);
  box.periodic = given.periodic;
  Problem problem(make_box(box));
  const Mesh& mesh = problem.mesh;
  const int dim = mesh.dimension();
  Rows tensors(mesh.cell_count());
  for (Vector& tensor : tensors) {
    tensor =
        components == dim * dim ? random_tensor(dim, random, 3) : draws(components, random, 0.5);
    const double factor = given.leaves_cells_out && draw(random) < 0.2 ? 0 : 1 + 9 * draw(random);
    for (double& entry : tensor) {
      entry *= factor;
    }
  }
  problem.diffusion = given.has_one_tensor ? Field(tensors[0]) : field_of_rows(tensors);
  problem.source = field_of(draws(mesh.cell_count(), random));
  // On a long line a weak reaction would put the rounding of the residual above the tolerance.
  problem.reaction = field_of(draws(mesh.cell_count(), random, given.cells[0] > 100 ? 1e3 : 1));
  const auto by_face = [&] { return field_of(draws(mesh.face_count(), random)); };
  problem.boundary["default"] = dirichlet(by_face());
  for (std::size_t side = 0; side < mesh.boundaries().size() && given.has_natural_faces; ++side) {
    const Condition kinds[] = {flux(by_face()), robin(by_face(), by_face()), outflow(),
                               dirichlet(1.0)};
    problem.boundary[mesh.boundaries()[side].name] = kinds[random() % 4];
  }
  if (given.has_flow) {
    problem.velocity = draws(dim, random, 1);
  } else if (std::count(given.periodic.begin(), given.periodic.end(), true) > 0) {
    problem.mean_gradient = draws(dim, random);
  }
  return problem;
}

/// Cells that are left out hold NaN in both.
void expect_close(Vector actual, Vector expected, const char* what, double tolerance = 1e-9) {
  ASSERT_EQ(actual.size(), expected.size()) << what;
  for (std::size_t k = 0; k < actual.size(); ++k) {
    if (std::isnan(actual[k]) && std::isnan(expected[k])) {
      actual[k] = expected[k] = 0;
    }
  }
  EXPECT_LE(distance(actual, expected), tolerance * largest(expected) + 1e-12) << what;
}

Vector flattened(const Rows& rows) {
  Vector all;
  for (const Vector& row : rows) {
    all.insert(all.end(), row.begin(), row.end());
  }
  return all;
}

void expect_same_as_local_matrices(const BoxCase& given) {
  const int dim = static_cast<int>(given.cells.size());
  std::mt19937 random(dim);
  for (const int components : {1, dim, dim * dim}) {
    SCOPED_TRACE(testing::PrintToString(given.cells) + testing::PrintToString(given.periodic) +
                 ", components: " + std::to_string(components));
    const Problem problem = random_box_problem(given, components, random);
    const auto driver = [&](bool in_closed_form) {
      return detail::Driver({}, exact_options(), std::make_shared<detail::Decomposition>(),
                            {1, in_closed_form});
    };
    detail::Driver closed = driver(true);
    detail::Driver general = driver(false);
    const Solution& actual = closed.solve(problem, {});
    const Solution& expected = general.solve(problem, {});
    expect_close(values_of(actual.values), values_of(expected.values), "values");
    expect_close(values_of(actual.fluxes), values_of(expected.fluxes), "fluxes");
    expect_close(flattened(rows_of(actual.gradients)), flattened(rows_of(expected.gradients)),
                 "gradients");
    EXPECT_EQ(actual.report.unknowns, expected.report.unknowns);
    EXPECT_EQ(actual.report.nonzeros, closed.system().matrix.nonzeros());
    EXPECT_LE(actual.report.nonzeros, expected.report.nonzeros);
    EXPECT_LT(actual.report.iterations, 40);
    expect_close(flattened(dense(closed.system().matrix)),
                 flattened(dense(general.system().matrix)), "matrix");
    expect_close(values_of(closed.system().rhs), values_of(general.system().rhs),
                 "right-hand side");

    // The fitted fluxes are differentiated by a difference quotient.
    const double tolerance = given.has_flow ? 1e-7 : 1e-9;
    const Field weights = field_of(draws(problem.mesh.cell_count(), random));
    const Sensitivity derivatives = closed.sensitivity(weights);
    const Sensitivity wanted = general.sensitivity(weights);
    expect_close(values_of(derivatives.source), values_of(wanted.source),
                 "derivative by the source");
    expect_close(values_of(derivatives.diffusion), values_of(wanted.diffusion),
                 "derivative by the tensor", tolerance);
  }
}

TEST(ClosedForm, TakesEveryKindOfCondition) {
  for (const std::vector<Index>& cells :
       {std::vector<Index>{9}, {14, 7}, {9, 5, 5}, {8, 3, 1, 2}}) {
    expect_same_as_local_matrices({cells, {}, true});
  }
}

TEST(ClosedForm, TakesPeriodicAxesOfAnyLength) {
  for (const Index extent : {1, 2, 3, 4, 5, 11}) {
    expect_same_as_local_matrices({{extent, 3}, {true, false}, true});
    expect_same_as_local_matrices({{9, extent}, {true, true}});
  }
  expect_same_as_local_matrices({{9, 2, 4}, {false, true, true}, true});
}

TEST(ClosedForm, TakesCellsThatAreLeftOut) {
  expect_same_as_local_matrices({{13, 8}, {}, true, true});
  expect_same_as_local_matrices({{9, 4, 5}, {true, false, true}, false, true});
}

TEST(ClosedForm, TakesAFlow) {
  expect_same_as_local_matrices({{13, 8}, {}, false, false, true});
  expect_same_as_local_matrices({{9, 5, 4}, {}, true, false, true});
  expect_same_as_local_matrices({{10, 5}, {false, true}, true, false, true});
}

// Beyond three dimensions a CPU takes the cells in runs of a few hundred, which cut long lines and
// span short ones.
TEST(ClosedForm, TakesBoxesOfSeveralRuns) {
  expect_same_as_local_matrices({{270, 1, 2, 1}, {true, false, false, true}, true});
  expect_same_as_local_matrices({{7, 5, 3, 3}, {false, true, false, false}, true, true});
  expect_same_as_local_matrices(
      {{4, 3, 3, 3, 3}, {false, false, true, false, false}, true, false, true});
}

TEST(ClosedForm, TakesOneTensorForAllCells) {
  expect_same_as_local_matrices({{9, 8, 5}, {false, true, false}, true, false, false, true});
  expect_same_as_local_matrices({{5, 3, 4, 3}, {}, false, false, true, true});
}

TEST(ClosedForm, EstimatesTheSameError) {
  std::mt19937 random(5);
  Problem problem = random_box_problem({{12, 9}, {}, true}, 4, random);
  problem.diffusion = {{30.0, 20.0}, {20.0, 15.0}};
  double estimates[2];
  for (const bool in_closed_form : {false, true}) {
    detail::Driver driver({}, exact_options(Scheme::egh_normal),
                          std::make_shared<detail::Decomposition>(), {1, in_closed_form});
    estimates[in_closed_form ? 1 : 0] = driver.solve(problem, {}).report.error_estimate;
  }
  EXPECT_GT(estimates[0], 0);
  EXPECT_NEAR(estimates[1], estimates[0], 0.02 * estimates[0]);
}

} // namespace
} // namespace anisoflux::test
