#include "solve/driver.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include "support/transfer.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

/// The function at the given points, and as a sampler. `calls` counts the points that it is asked.
Field sampled_rows(const Table<const double>& at, const VectorFunction& function,
                   int* calls = nullptr) {
  return sample_rows(at, function)
      .with_sampler([=](const Table<const double>& points, const Array<const Index>& /*items*/,
                        const Table<double>& values) {
        const Rows rows = rows_of(points);
        Vector columns(values.size());
        for (std::size_t k = 0; k < rows.size(); ++k) {
          const Vector value = function(rows[k]);
          for (std::size_t i = 0; i < value.size(); ++i) {
            columns[i * rows.size() + k] = value[i];
          }
        }
        detail::copy_to_device({}, columns.data(), values.data(), columns.size() * sizeof(double));
        if (calls != nullptr) {
          *calls += static_cast<int>(rows.size());
        }
      });
}

Field sampled(const Table<const double>& at, const ScalarFunction& function, int* calls = nullptr) {
  return sampled_rows(
      at, [=](const Vector& x) { return Vector{function(x)}; }, calls);
}

Field in_cells(const Mesh& mesh, const ScalarFunction& function) {
  return sampled(mesh.arrays().cell_centroids, function);
}

Field on_faces(const Mesh& mesh, const ScalarFunction& function) {
  return sampled(mesh.arrays().face_centroids, function);
}

Vector means_of(const Mesh& mesh, const ScalarFunction& function) {
  return detail::to_host({}, cell_means(mesh, in_cells(mesh, function)));
}

double error_of_means(const Mesh& mesh, const Solution& solution, const ScalarFunction& exact) {
  const Vector means = means_of(mesh, exact);
  const Vector values = values_of(solution.values);
  const Vector volumes = values_of(mesh.arrays().cell_measures);
  double error = 0;
  double norm = 0;
  for (std::size_t cell = 0; cell < means.size(); ++cell) {
    error += volumes[cell] * std::pow(values[cell] - means[cell], 2);
    norm += volumes[cell] * std::pow(means[cell], 2);
  }
  return std::sqrt(error / norm);
}

/// offset + Σ (a_k·x)^k for k from 1 to the degree, under a constant tensor.
struct RidgePolynomial {
  int degree;
  Vector tensor;
  Rows directions{};

  RidgePolynomial(int dimension, int of_degree, std::mt19937& random)
      : degree(of_degree), tensor(random_tensor(dimension, random, 100)) {
    for (int k = 0; k < degree; ++k) {
      Vector& direction = directions.emplace_back();
      for (int i = 0; i < dimension; ++i) {
        direction.push_back(1.5 * draw(random) - 0.5);
      }
    }
  }

  double operator()(const Vector& x) const {
    double total = 2;
    for (int k = 1; k <= degree; ++k) {
      total += std::pow(dot(directions[k - 1], x), k + 0.0);
    }
    return total;
  }
  double slope(const Vector& x, const Vector& along) const {
    double total = 0;
    for (int k = 1; k <= degree; ++k) {
      total += k * std::pow(dot(directions[k - 1], x), k - 1.0) * dot(directions[k - 1], along);
    }
    return total;
  }
  double flux(const Vector& x, const Vector& normal) const {
    return -slope(x, times(tensor, normal));
  }
  double source(const Vector& x) const {
    double total = 0;
    for (int k = 2; k <= degree; ++k) {
      const Vector& a = directions[k - 1];
      total -= k * (k - 1) * std::pow(dot(a, x), k - 2.0) * dot(a, times(tensor, a));
    }
    return total;
  }
};

Vector unit_vector(int dimension, int axis) {
  Vector vector(dimension);
  vector[axis] = 1;
  return vector;
}

/// Dirichlet, but for a flux on xmax and a Robin condition on ymax. `field` makes their values.
void set_mixed_conditions(Problem& problem, const RidgePolynomial& u,
                          const std::function<Field(const ScalarFunction&)>& field) {
  const int dim = problem.mesh.dimension();
  problem.boundary["default"] = dirichlet(field(u));
  problem.boundary["xmax"] =
      flux(field([=](const Vector& x) { return u.flux(x, unit_vector(dim, 0)); }));
  problem.boundary["ymax"] = robin(
      30.0, field([=](const Vector& x) { return u(x) - u.flux(x, unit_vector(dim, 1)) / 30; }));
}

Problem polynomial_problem(const Mesh& mesh, const RidgePolynomial& u) {
  Problem problem(mesh);
  problem.diffusion = u.tensor;
  problem.source = in_cells(mesh, [=](const Vector& x) { return u.source(x); });
  set_mixed_conditions(problem, u, [&](const ScalarFunction& f) { return on_faces(mesh, f); });
  return problem;
}

std::vector<Mesh> meshes_of_all_kinds(std::mt19937& random) {
  return {make_box(random_box({4, 3}, random)),
          make_box({{1, 1}}),
          make_mesh(renumbered(delaunay_triangles(4, 1), 2)),
          make_mesh(hanging_nodes(3)),
          make_box(random_box({2, 2, 2}, random)),
          make_mesh(tetrahedra(2, 3, 0.2)),
          Mesh(make_mesh(mixed_cells(2)).arrays()),
          make_mesh(as_polyhedra(distorted_hexahedra(2, 4), 5))};
}

TEST(Hho, IsExactForCubics) {
  std::mt19937 random(1);
  for (const Mesh& mesh : meshes_of_all_kinds(random)) {
    SCOPED_TRACE(testing::Message()
                 << mesh.cell_count() << " cells in " << mesh.dimension() << "D");
    const int dim = mesh.dimension();
    const RidgePolynomial u(dim, 3, random);
    const Solution solution = solve(polynomial_problem(mesh, u), exact_options(Scheme::hho));
    EXPECT_LT(error_of_means(mesh, solution, u), 1e-9);
    const Vector sources = means_of(mesh, [&](const Vector& x) { return u.source(x); });
    const Vector slopes =
        means_of(mesh, [&](const Vector& x) { return u.slope(x, unit_vector(dim, 1)); });
    const Vector outflows = cell_outflows(mesh, solution);
    const Vector volumes = values_of(mesh.arrays().cell_measures);
    const Rows gradients = rows_of(solution.gradients);
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      EXPECT_NEAR(outflows[cell], volumes[cell] * sources[cell], 1e-8);
      EXPECT_NEAR(gradients[cell][1], slopes[cell], 1e-7);
    }
  }
}

TEST(Hho, KeepsLinearSolutionsWithOneValueACellAndFace) {
  std::mt19937 random(2);
  for (const Mesh& mesh : meshes_of_all_kinds(random)) {
    const RidgePolynomial u(mesh.dimension(), 1, random);
    const Vector velocity(mesh.dimension(), 7);
    Problem problem(mesh);
    problem.diffusion = u.tensor;
    problem.reaction = 5.0;
    problem.velocity = velocity;
    problem.source = sample(mesh.arrays().cell_centroids,
                            [&](const Vector& x) { return 5 * u(x) + u.slope(x, velocity); });
    set_mixed_conditions(problem, u, [&](const ScalarFunction& f) {
      return sample(mesh.arrays().face_centroids, f);
    });
    const Solution solution = solve(problem, exact_options(Scheme::hho));
    EXPECT_LT(error_of_means(mesh, solution, u), 1e-9);
    const HostMesh host(mesh);
    const Vector fluxes = values_of(solution.fluxes);
    for (Index face = 0; face < mesh.face_count(); ++face) {
      const Vector& x = host.face_centroids[face];
      const Vector& normal = host.normals[face];
      EXPECT_NEAR(fluxes[face] / host.areas[face], u.flux(x, normal) + dot(velocity, normal) * u(x),
                  1e-6);
    }
  }
}

TEST(Hho, IsExactForQuadraticsWithConvectionAndReaction) {
  std::mt19937 random(3);
  for (const Mesh& mesh : {make_mesh(hanging_nodes(3)), make_mesh(tetrahedra(2, 3, 0.2))}) {
    const RidgePolynomial u(mesh.dimension(), 2, random);
    Vector velocity(mesh.dimension(), -40);
    velocity[0] = 900;
    Problem problem = polynomial_problem(mesh, u);
    problem.velocity = velocity;
    problem.reaction = 300.0;
    problem.source = in_cells(
        mesh, [&](const Vector& x) { return u.source(x) + 300 * u(x) + u.slope(x, velocity); });
    EXPECT_LT(error_of_means(mesh, solve(problem, exact_options(Scheme::hho)), u), 1e-9);
  }
}

/// Λ = I + (ratio − 1) b bᵀ with b along `field`, and u given on the boundary.
Problem field_line_problem(const Mesh& mesh, double ratio, const VectorFunction& field,
                           const ScalarFunction& u, const ScalarFunction& source) {
  Problem problem(mesh);
  problem.diffusion = sampled_rows(mesh.arrays().cell_centroids, [=](const Vector& x) {
    const Vector b = field(x);
    const double excess = (ratio - 1) / std::max(dot(b, b), 1e-300);
    return Vector{1 + excess * b[0] * b[0], excess * b[0] * b[1], 1 + excess * b[1] * b[1]};
  });
  problem.source = in_cells(mesh, source);
  problem.boundary["default"] = dirichlet(on_faces(mesh, u));
  return problem;
}

double bump(const Vector& x) { return std::sin(M_PI * x[0]) * std::sin(M_PI * x[1]); }

/// u is constant along closed field lines.
Problem closed_line_problem(const Mesh& mesh, double ratio) {
  return field_line_problem(
      mesh, ratio,
      [](const Vector& x) {
        return Vector{-std::sin(M_PI * x[0]) * std::cos(M_PI * x[1]),
                      std::cos(M_PI * x[0]) * std::sin(M_PI * x[1])};
      },
      bump, [](const Vector& x) { return 2 * M_PI * M_PI * bump(x); });
}

/// The figures are those of an independent implementation in NumPy.
TEST(Hho, HasTheReferenceErrorsAtStrongAnisotropy) {
  const Mesh mesh = make_box({{32, 32}});
  Options options = exact_options(Scheme::hho);
  options.solver.tolerance = 1e-8;
  options.solver.max_iterations = 5000;
  EXPECT_NEAR(error_of_means(mesh, solve(closed_line_problem(mesh, 1e5), options), bump), 2.85e-6,
              2.85e-7);
  const double c = std::cos(M_PI / 6);
  const double s = std::sin(M_PI / 6);
  const Problem rotated = field_line_problem(
      mesh, 1e3,
      [&](const Vector&) {
        return Vector{c, s};
      },
      bump,
      [&](const Vector& x) {
        return M_PI * M_PI *
               (1001 * bump(x) - 1998 * c * s * std::cos(M_PI * x[0]) * std::cos(M_PI * x[1]));
      });
  options.solver.tolerance = 1e-11;
  EXPECT_NEAR(error_of_means(mesh, solve(rotated, options), bump), 1.18e-8, 1.18e-9);
}

TEST(Hho, TakesAHugeRobinCoefficientAsADirichletCondition) {
  Problem problem = closed_line_problem(make_mesh(acute_triangles(2)), 1e4);
  Options options;
  options.scheme.name = Scheme::hho;
  options.solver.tolerance = 1e-12;
  problem.boundary["default"] = dirichlet(3.0);
  const Vector expected = values_of(solve(problem, options).fluxes);
  problem.boundary["default"] = robin(1e30, 3.0);
  EXPECT_LT(distance(values_of(solve(problem, options).fluxes), expected),
            1e-6 * largest(expected));
}

TEST(Hho, TakesOverFromASchemeThatLocksAndKeepsItsPoints) {
  const Problem problem = closed_line_problem(make_mesh(delaunay_triangles(16, 1)), 1e3);
  const SchemeChoice choice = choose_scheme(problem);
  const Solution solution = solve(problem);
  EXPECT_EQ(choice.scheme, Scheme::egh_normal);
  EXPECT_EQ(solution.report.scheme, Scheme::hho);
  EXPECT_EQ(rows_of(solution.points), rows_of(choice.cell_points));
  EXPECT_LT(l2_error(problem, {}, solution, bump), 5e-3);
}

TEST(Hho, KeepsLinearSolutionsAtThePointsOfAnotherScheme) {
  std::mt19937 random(7);
  Connectivity cells = distorted_quadrilaterals(4, 0, 0);
  for (const Vector& x : rows_of(make_mesh(cells).arrays().cell_centroids)) {
    cells.cell_points.push_back({x[0] + 0.2 * x[0] * (1 - x[0]), x[1] - 0.06, 0});
  }
  const Mesh mesh = make_mesh(cells);
  RidgePolynomial u(2, 1, random);
  u.tensor = {2, 0.5, 0.5, 1};
  Problem problem(mesh);
  problem.diffusion = u.tensor;
  const SchemeChoice choice = choose_scheme(problem);
  set_mixed_conditions(problem, u,
                       [&](const ScalarFunction& f) { return sample(choice.boundary_points, f); });

  detail::Decomposition alone;
  detail::LinearStage stage({}, alone, mesh, exact_options(), {});
  stage.assembler().make_plan_for(problem);
  ASSERT_TRUE(stage.assembler().raise_order("asked for"));
  Report report;
  stage.assemble(problem, {}, report);
  stage.solve(report);
  ASSERT_EQ(report.scheme, Scheme::hho);
  const Vector values = values_of(stage.fields().values);
  const Rows points = rows_of(choice.cell_points);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    EXPECT_NEAR(values[cell], u(points[cell]), 1e-9);
  }
}

TEST(Hho, FollowsClosedLinesFromOneTensorACell) {
  const Mesh mesh = make_mesh(distorted_quadrilaterals(32, 1));
  Problem problem = closed_line_problem(mesh, 1e4);
  problem.diffusion = problem.diffusion.with_sampler({});
  Options options;
  options.scheme.name = Scheme::hho;
  options.solver.max_iterations = 5000;
  EXPECT_LT(error_of_means(mesh, solve(problem, options), bump), 1e-2);
}

TEST(Hho, DoesNotFitTensorsAcrossMaterials) {
  for (const Mesh& mesh : {make_box({{12, 12}}), make_mesh(acute_triangles(4))}) {
    for (const double turn : {0.01, 0.2, 0.5, 1.0}) {
      const auto tensor = [&](const Vector& x) {
        const double angle = x[0] < 0.5 ? 0.4 : 0.4 - turn;
        const Vector b{std::cos(angle), std::sin(angle)};
        return Vector{1 + 999 * b[0] * b[0], 999 * b[0] * b[1], 1 + 999 * b[1] * b[1]};
      };
      // The flux along x is the same on both sides.
      const auto u = [&](const Vector& x) {
        return x[1] + (x[0] - 0.5) * (100 - tensor(x)[1]) / tensor(x)[0];
      };
      Problem problem(mesh);
      problem.diffusion = sample_rows(mesh.arrays().cell_centroids, tensor);
      problem.boundary["default"] = dirichlet(sample(mesh.arrays().face_centroids, u));
      EXPECT_LT(error_of_means(mesh, solve(problem, exact_options(Scheme::hho)), u), 1e-9);
    }
  }
}

TEST(Hho, BalancesASampledSourceWithFluxesAllRound) {
  std::mt19937 random(4);
  const Mesh mesh = make_mesh(distorted_quadrilaterals(2, 1));
  const RidgePolynomial u(2, 3, random);
  Problem problem = polynomial_problem(mesh, u);
  problem.boundary.clear();
  for (const auto& [name, normal] : std::map<std::string, Vector>{
           {"xmin", {-1, 0}}, {"xmax", {1, 0}}, {"ymin", {0, -1}}, {"ymax", {0, 1}}}) {
    problem.boundary[name] =
        flux(on_faces(mesh, [&, n = normal](const Vector& x) { return u.flux(x, n); }));
  }
  const Solution solution = solve(problem, exact_options(Scheme::hho));
  const double mean = dot(means_of(mesh, u), values_of(mesh.arrays().cell_measures));
  EXPECT_LT(error_of_means(mesh, solution, [&](const Vector& x) { return u(x) - mean; }), 1e-9);
  EXPECT_LT(solution.report.imbalance, 1e-10);
}

TEST(Hho, GivesTheHarmonicMeanOfPeriodicLayers) {
  for (const std::vector<Index>& cells : {std::vector<Index>{4, 2}, {4, 2, 2}}) {
    const Mesh mesh = make_box({cells, {}, {}, {}, std::vector<bool>(cells.size(), true)});
    Problem problem(mesh);
    problem.diffusion =
        sample(mesh.arrays().cell_centroids, [](const Vector& x) { return x[0] < 0.5 ? 1 : 9; });
    problem.mean_gradient = unit_vector(mesh.dimension(), 0);
    const Rows gradients = rows_of(solve(problem, exact_options(Scheme::hho)).gradients);
    EXPECT_NEAR(gradients[0][0], 1.8, 1e-9);
    EXPECT_NEAR(gradients[3][0], 0.2, 1e-9);
  }
}

TEST(Hho, LeavesOutCellsAndKeepsWhatWellsSupply) {
  const Mesh mesh = make_box({{4, 4}});
  Problem problem(mesh);
  problem.diffusion = in_cells(mesh, [](const Vector& x) { return x[1] < 0.3 ? 0 : 2; });
  problem.source = in_cells(mesh, [](const Vector& x) { return x[1] < 0.25 ? NAN : 12 * x[0]; });
  problem.boundary = {{"xmin", dirichlet(0.0)}, {"default", flux(0.0)}};
  Solver solver(exact_options(Scheme::hho));
  const Vector values = values_of(solver.solve(problem).values);
  const Vector means =
      means_of(mesh, [](const Vector& x) { return 3 * x[0] - std::pow(x[0], 3.0); });
  EXPECT_TRUE(std::isnan(values[3]));
  for (int cell = 4; cell < 16; ++cell) {
    EXPECT_NEAR(values[cell], means[cell], 1e-10);
  }
  const Rows matrix = dense(solver.system().matrix);
  ASSERT_EQ(matrix.size(), 3U * 17);
  EXPECT_EQ(matrix[1][5], matrix[5][1]);
  problem.wells = {{{0.6, 0.6}, 2}};
  EXPECT_NEAR(solver.solve(problem).report.boundary_flux.at("xmin"), 4.5 + 2, 1e-9);
}

TEST(Hho, FollowsADecayInTimeToSecondOrder) {
  const auto error_on = [](int n) {
    const Mesh mesh = make_mesh(acute_triangles(n));
    Problem problem(mesh);
    problem.boundary["default"] = dirichlet(0.0);
    Solver solver(exact_options(Scheme::hho));
    solver.start(mesh, field_of(means_of(mesh, bump)));
    Solution solution;
    for (int step = 0; step < 4 * n; ++step) {
      solution = solver.step(problem, 0.01 / n);
    }
    const double decay = std::exp(-2 * M_PI * M_PI * 0.04);
    return error_of_means(mesh, solution, [&](const Vector& x) { return decay * bump(x); });
  };
  EXPECT_NEAR(error_on(3) / error_on(6), 4, 0.3);
}

TEST(Hho, SamplesAndAssemblesOnlyWhatChanges) {
  const Mesh mesh = make_mesh(acute_triangles(2));
  int calls = 0;
  Problem problem(mesh);
  problem.diffusion = sampled(
      mesh.arrays().cell_centroids, [](const Vector&) { return 1; }, &calls);
  problem.boundary["default"] = dirichlet(0.0);
  Solver solver(exact_options(Scheme::hho));
  solver.start(mesh, 1.0);
  Solution solution;
  for (int step = 0; step < 3; ++step) {
    solution = solver.step(problem, 0.002);
  }
  EXPECT_EQ(calls, 48 * mesh.cell_count());
  EXPECT_EQ(solution.report.assemblies, 0);

  problem.diffusion = in_cells(mesh, [](const Vector&) { return 1; });
  EXPECT_EQ(solver.step(problem, 0.002).report.assemblies, 0);
  problem.diffusion =
      problem.diffusion.with_sampler(*in_cells(mesh, [](const Vector&) { return 2; }).sampler());
  EXPECT_EQ(solver.step(problem, 0.002).report.assemblies, 1);
}

TEST(Hho, HasTheSensitivitiesOfFiniteDifferences) {
  std::mt19937 random(5);
  const Mesh mesh = make_mesh(renumbered(distorted_quadrilaterals(3, 1), 1));
  const Rows tensors = random_tensors(mesh, random, 10);
  const Field weights = sample(mesh.arrays().cell_centroids, bump);
  const Vector weight = values_of(Array<const double>(weights.rows().data(), mesh.cell_count()));
  for (const double speed : {0.0, 30.0}) {
    Solver solver(exact_options(Scheme::hho));
    const auto functional = [&](Index cell, double factor, double source) {
      Rows scaled = tensors;
      Vector sources(mesh.cell_count(), 1);
      sources[cell] += source;
      for (double& entry : scaled[cell]) {
        entry *= factor;
      }
      Problem problem(mesh);
      problem.diffusion = field_of_rows(scaled);
      problem.source = field_of(sources);
      problem.reaction = 2.0;
      problem.velocity = {speed, speed / 3};
      problem.boundary = {{"xmin", dirichlet(sample(mesh.arrays().face_centroids,
                                                    [](const Vector& x) { return x[1]; }))},
                          {"xmax", outflow()},
                          {"ymin", flux(1.0)},
                          {"ymax", robin(3.0, 2.0)}};
      return dot(weight, values_of(solver.solve(problem).values));
    };
    const double value = functional(0, 1, 0);
    const Sensitivity sensitivity = solver.sensitivity(weights);
    const Vector by_source = values_of(sensitivity.source);
    const Vector by_tensor = values_of(sensitivity.diffusion);
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      EXPECT_NEAR(by_source[cell], functional(cell, 1, 1) - value, 1e-9);
      EXPECT_NEAR(by_tensor[cell],
                  (functional(cell, 1.001, 0) - functional(cell, 0.999, 0)) / 0.002,
                  1e-5 * largest(by_tensor));
    }
  }
}

TEST(Hho, GivesTheSameBitsInTheLayoutOfAGpu) {
  std::mt19937 random(6);
  const Mesh mesh = make_mesh(hanging_nodes(4));
  const Problem problem = polynomial_problem(mesh, RidgePolynomial(2, 3, random));
  const auto rhs_with = [&](int stride) {
    detail::Driver driver({}, exact_options(Scheme::hho), std::make_shared<detail::Decomposition>(),
                          {stride});
    driver.assemble(problem);
    return values_of(driver.system().rhs);
  };
  EXPECT_LT(distance(rhs_with(1), rhs_with(detail::Interleaving::warp_stride)), 1e-10);
}

TEST(Hho, RefusesBadSamplesAndMeshesByName) {
  const Options options = exact_options(Scheme::hho);
  Problem problem(make_box({{2, 2}}));
  problem.boundary["default"] = dirichlet(0.0);
  problem.diffusion = in_cells(problem.mesh, [](const Vector& x) { return x[0] - 0.2; });
  EXPECT_THAT([&] { solve(problem, options); },
              is_refused_with("at the point", "cell 0", "not positive definite"));
  problem.diffusion = 1.0;
  problem.source = in_cells(problem.mesh, [](const Vector& x) { return std::sqrt(0.8 - x[0]); });
  EXPECT_THAT([&] { solve(problem, options); }, is_refused_with("source", "not finite", "cell 1"));
  problem.source = 1.0;
  problem.boundary["xmin"] = dirichlet(Field(1.0).with_sampler([](auto&, auto&, auto&) {}));
  EXPECT_THAT([&] { solve(problem, options); }, is_refused_with("xmin", "not finite"));

  problem.boundary["xmin"] = dirichlet(1.0);
  problem.diffusion = {1.0, 0.0};
  EXPECT_THAT([&] { solve(problem, options); }, is_refused_with("hho", "zero along"));

  EXPECT_THAT([&] { solve(Problem(make_box({{4}})), options); }, is_refused_with("hho", "1D"));
  const Problem bare(Mesh(make_mesh(distorted_hexahedra(2, 4)).arrays()));
  EXPECT_THAT([&] { solve(bare, options); }, is_refused_with("hho", "corners"));
}

} // namespace
} // namespace anisoflux::test
