// Contacts, fixed cells and axisymmetry, against closed forms.

#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::array schemes_with_auto{Scheme::automatic, Scheme::egh,  Scheme::egh_normal,
                                       Scheme::hybrid,    Scheme::mpfa, Scheme::hho};

/// `value` on the faces in the plane x = `place`, and `otherwise` on the rest.
Field on_plane(const Mesh& mesh, double place, double value, double otherwise) {
  const HostMesh host(mesh);
  Vector values;
  for (std::size_t face = 0; face < host.areas.size(); ++face) {
    const bool is_on = std::abs(host.face_centroids[face][0] - place) < 1e-9 &&
                       std::abs(host.normals[face][0]) > 0.999;
    values.push_back(is_on ? value : otherwise);
  }
  return field_of(values);
}

Problem wall_along_x(Mesh mesh) {
  Problem problem(std::move(mesh));
  problem.boundary = {{"xmin", dirichlet(1.0)}, {"xmax", dirichlet(0.0)}, {"default", flux(0.0)}};
  return problem;
}

double outflow_at_xmax(const Problem& problem, Scheme scheme) {
  const Report report = solve(problem, exact_options(scheme)).report;
  EXPECT_THAT(report.warnings, IsEmpty()) << name(scheme);
  return report.boundary_flux.at("xmax");
}

void expect_values(const Solution& solution, const ScalarFunction& exact, double tolerance) {
  const Vector values = values_of(solution.values);
  const Rows points = rows_of(solution.points);
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    ASSERT_NEAR(values[cell], exact(points[cell]), tolerance)
        << name(solution.report.scheme) << ", cell " << cell;
  }
}

TEST(Contacts, AddToTheResistanceOfAWall) {
  Problem problem = wall_along_x(make_box({{8, 3}}));
  problem.diffusion = sample(problem.mesh.arrays().cell_centroids,
                             [](const Vector& x) { return x[0] < 0.5 ? 2 : 5; });
  for (const Scheme scheme : schemes_with_auto) {
    problem.contact_resistance = on_plane(problem.mesh, 0.5, 0.65, 0);
    problem.face_multiplier = {};
    EXPECT_NEAR(outflow_at_xmax(problem, scheme), 1, 1e-9);
    for (const Vector& gradient : rows_of(solve(problem, exact_options(scheme)).gradients)) {
      // That of egh is a plain mean across a change of material.
      EXPECT_NEAR(gradient[0], -0.35, 0.15 + 1e-9);
    }
    // The multiplier divides the resistance of 1/8 between the two cells at x = 1/4.
    problem.face_multiplier = on_plane(problem.mesh, 0.25, 1.0 / 17, 1);
    EXPECT_NEAR(outflow_at_xmax(problem, scheme), 0.5, 1e-9);
  }
}

TEST(Contacts, MayAlsoHelp) {
  Problem problem = wall_along_x(make_box({{4, 3}}));
  problem.face_multiplier = on_plane(problem.mesh, 0.5, 5, 1);
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid, Scheme::mpfa}) {
    EXPECT_NEAR(outflow_at_xmax(problem, scheme), 1.25, 1e-9);
  }
  EXPECT_THAT([&] { solve(problem, exact_options(Scheme::hho)); }, is_refused_with("above 1"));
  // However great they are, the matrix stays definite.
  problem = wall_along_x(make_mesh(distorted_quadrilaterals(6, 1)));
  problem.face_multiplier = 1e4;
  EXPECT_GT(outflow_at_xmax(problem, Scheme::hybrid), 1);
}

TEST(Contacts, KeepAPiecewiseLinearFieldUnderAFullTensor) {
  // The flux along x is −(2·1 + 1·3), so u jumps by 5 times the resistance.
  const auto exact = [](const Vector& x) { return x[0] + 3 * x[1] + (x[0] > 0.5 ? 1.5 : 0); };
  const auto keep_middle = [](const Point& x) {
    return Point{x[0] + 0.3 * x[0] * (1 - x[0]) * (x[0] - 0.5) * x[1], x[1], 0};
  };
  for (const Mesh& mesh :
       {make_box({{6, 4}}), make_mesh(renumbered(mapped(right_triangles(4), keep_middle), 1))}) {
    Problem problem(mesh);
    problem.diffusion = {{2, 1}, {1, 3}};
    problem.contact_resistance = on_plane(mesh, 0.5, 0.3, 0);
    for (const Scheme scheme : {Scheme::automatic, Scheme::hybrid, Scheme::hho}) {
      set_dirichlet(problem, exact_options(scheme), exact);
      const Solution solution = solve(problem, exact_options(scheme));
      expect_values(solution, exact, 1e-8);
      for (const Vector& gradient : rows_of(solution.gradients)) {
        ASSERT_LT(distance(gradient, {1, 3}), 1e-7) << name(scheme);
      }
    }
  }
  Problem problem = wall_along_x(make_box({{6, 4}}));
  problem.diffusion = {{2, 1}, {1, 3}};
  problem.contact_resistance = 0.1;
  EXPECT_EQ(choose_scheme(problem).scheme, Scheme::mpfa);
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal}) {
    EXPECT_THAT([&] { solve(problem, exact_options(scheme)); }, is_refused_with("principal axis"));
  }
}

TEST(Contacts, AreCarriedToMergedCellsAndKeepOthersApart) {
  Problem problem = wall_along_x(make_mesh(right_triangles(4)));
  problem.contact_resistance = on_plane(problem.mesh, 0.5, 3, 0);
  EXPECT_NEAR(outflow_at_xmax(problem, Scheme::egh), 0.25, 1e-9);
  problem.contact_resistance = 3.0;
  EXPECT_EQ(choose_scheme(problem).scheme, Scheme::hybrid);
}

TEST(Contacts, PassAFlowAsAThinLayerDoes) {
  Problem problem = wall_along_x(make_box({{8, 2}}));
  problem.velocity = {1.5, 0};
  problem.contact_resistance = on_plane(problem.mesh, 0.5, 1, 0);
  for (const Scheme scheme : schemes_with_auto) {
    EXPECT_NEAR(outflow_at_xmax(problem, scheme), 1.5 / (1 - std::exp(-3.0)), 1e-3) << name(scheme);
  }
}

TEST(Contacts, SealOrAllButSealARegion) {
  Problem problem = wall_along_x(make_box({{8, 3}}));
  const HostMesh host(problem.mesh);
  for (const Scheme scheme : schemes_with_auto) {
    Solver solver(exact_options(scheme));
    for (const double factor : {1e-10, 0.0}) {
      Vector factors;
      for (const Vector& x : host.face_centroids) {
        factors.push_back(x[0] == 0.25 ? 3 * factor : x[0] == 0.75 ? factor : 1);
      }
      problem.face_multiplier = field_of(factors);
      const Solution solution = solver.solve(problem);
      const double level = factor == 0 ? 0 : 0.75;
      expect_values(
          solution, [&](const Vector& x) { return x[0] < 0.25   ? 1
                                                  : x[0] < 0.75 ? level
                                                                : 0; },
          1e-5);
      if (factor == 0) {
        EXPECT_THAT(solution.report.warnings, ElementsAre(HasSubstr("1 closed pore")));
      }
    }
  }
  problem.face_multiplier = on_plane(problem.mesh, 0.5, -1, 1);
  EXPECT_THAT([&] { solve(problem); }, is_refused_with("multiplier is -1", "face"));
}

TEST(FixedCells, HoldTheirValueAndTellWhatThatTakes) {
  Problem problem(make_box({{5, 2}}));
  problem.boundary = {{"xmin", dirichlet(1.0)}, {"default", flux(0.0)}};
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid, Scheme::mpfa}) {
    Solver solver(exact_options(scheme));
    for (const double value : {3.0, -1.0}) {
      problem.fixed_value = sample(problem.mesh.arrays().cell_centroids, [&](const Vector& x) {
        return std::abs(x[0] - 0.5) < 0.01 ? value : NAN;
      });
      const Solution solution = solver.solve(problem);
      expect_values(
          solution, [&](const Vector& x) { return 1 + (value - 1) * std::min(2 * x[0], 1.0); },
          1e-9);
      const Report& report = solution.report;
      EXPECT_NEAR(report.fixed_inflow - report.fixed_outflow, 2 * (value - 1), 1e-8);
      EXPECT_EQ(report.assemblies, value == 3 ? 1 : 0);
      EXPECT_LT(report.imbalance, 1e-9);
      EXPECT_THAT(report.warnings, IsEmpty());
    }
  }
}

TEST(FixedCells, AloneFixTheLevelOnAnyMesh) {
  const auto exact = [](const Vector& x) { return 100 + 2 * x[0]; };
  for (const Mesh& mesh : {make_box({{6, 6}}), make_mesh(renumbered(acute_triangles(3), 1)),
                           make_mesh(right_triangles(4))}) {
    for (const Scheme scheme : {Scheme::automatic, Scheme::egh, Scheme::hybrid, Scheme::hho}) {
      Problem problem(mesh);
      problem.boundary = {{"xmin", flux(2.0)}, {"xmax", flux(-2.0)}, {"default", flux(0.0)}};
      const Options options = exact_options(scheme);
      problem.fixed_value =
          sample(choose_scheme(problem, options.scheme).cell_points, [&](const Vector& x) {
            return std::hypot(x[0] - 0.4, x[1] - 0.6) < 0.22 ? exact(x) : NAN;
          });
      const Solution solution = solve(problem, options);
      expect_values(solution, exact, 1e-8);
      EXPECT_LT(solution.report.fixed_inflow, 1e-7);
      EXPECT_THAT(solution.report.warnings, IsEmpty());
    }
  }
}

TEST(FixedCells, HaveTheRightSensitivities) {
  Problem problem = wall_along_x(make_box({{5, 1}}));
  problem.fixed_value = field_of({NAN, NAN, 4, NAN, NAN});
  for (const Scheme scheme : {Scheme::egh, Scheme::hybrid}) {
    Solver solver(exact_options(scheme));
    solver.solve(problem);
    // Green's function between x = 0 and x = 1/2, at 3/10, times the cells' width.
    const Vector found = values_of(solver.sensitivity(field_of({0, 1, 1, 0, 0})).source);
    EXPECT_LT(distance(found, {0.2 * 0.04, 0.2 * 0.12, 0, 0, 0}), 1e-10);
  }
}

TEST(Axisymmetry, GivesTheHeatedRodAtSecondOrder) {
  const double pi = std::acos(-1.0);
  const auto exact = [](const Vector& x) { return 2 - x[0] * x[0]; };
  for (const Scheme scheme : schemes_with_auto) {
    Vector errors;
    for (const Index n : {8, 16}) {
      Problem problem(make_box({{n, 2}}));
      problem.axisymmetric = true;
      problem.source = 4.0;
      problem.boundary = {{"default", robin(2.0, 0.0)}, {"ymin", flux(0.0)}, {"ymax", flux(0.0)}};
      const Options options = exact_options(scheme);
      const Solution solution = solve(problem, options);
      EXPECT_NEAR(solution.report.boundary_flux.at("xmax"), 4 * pi, 1e-8);
      EXPECT_EQ(solution.report.boundary_flux.at("xmin"), 0);
      EXPECT_THAT(solution.report.warnings, IsEmpty());
      errors.push_back(l2_error(problem, options, solution, exact));
    }
    EXPECT_LT(errors[1], 1.0 / (16 * 16)) << name(scheme);
    EXPECT_GT(errors[0] / errors[1], 3.3) << name(scheme);
  }
}

TEST(Axisymmetry, GivesTheLossOfALaggedPipeAndTheFlowAlongIt) {
  const double pi = std::acos(-1.0);
  Problem problem = wall_along_x(make_box({{32, 2}, {1, 0}, {3, 1}}));
  problem.axisymmetric = true;
  problem.contact_resistance = on_plane(problem.mesh, 2, 0.5, 0);
  for (const Scheme scheme : schemes_with_auto) {
    EXPECT_NEAR(outflow_at_xmax(problem, scheme), 2 * pi / (std::log(3.0) + 0.5 / 2), 2e-3);
    Problem along = problem;
    along.boundary = {{"ymin", flux(-3.0)}, {"ymax", dirichlet(1.0)}, {"default", flux(0.0)}};
    EXPECT_NEAR(solve(along, exact_options(scheme)).report.boundary_flux.at("ymax"), 24 * pi, 1e-7);
    along.velocity = {0, 2};
    along.boundary["ymin"] = dirichlet(1.0);
    EXPECT_NEAR(solve(along, exact_options(scheme)).report.boundary_flux.at("ymax"), 16 * pi, 1e-7);
  }
}

TEST(Axisymmetry, NeedsAMeshOnOneSideOfTheAxis) {
  const auto turning = [](const Box& box) {
    return [=] {
      Problem problem(make_box(box));
      problem.axisymmetric = true;
      solve(problem);
    };
  };
  EXPECT_THAT(turning({{2, 2, 2}}), is_refused_with("3D"));
  EXPECT_THAT(turning({{4, 2}, {-0.1, 0}}), is_refused_with("below x = 0"));
  EXPECT_THAT(turning({{4, 2}, {1, 0}, {2, 1}, {}, {true, false}}), is_refused_with("periodic"));
}

} // namespace
} // namespace anisoflux::test
