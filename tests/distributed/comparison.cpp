#include "tests/distributed/comparison.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::test {
namespace {

/// The greatest difference, relative to the greatest expected entry. NaN must meet NaN.
class Mismatch {
public:
  void add(double expected, double found) {
    if (!std::isnan(expected) || !std::isnan(found)) {
      scale_ = std::max(scale_, std::fabs(expected));
      difference_ = std::max(difference_,
                             std::isnan(expected - found) ? HUGE_VAL : std::fabs(expected - found));
    }
  }
  double relative() const { return difference_ == 0 ? 0 : difference_ / scale_; }

  void set_scale(const Vector& values) {
    for (const double value : values) {
      add(value, value);
    }
  }

private:
  double scale_ = 0;
  double difference_ = 0;
};

double outward(const HostMesh& mesh, Index cell, Index face) {
  return mesh.first[face] == cell ? 1 : -1;
}

/// The face of `whole_cell` that is `face` of `cell`.
Index counterpart(const HostMesh& part, Index cell, Index face, const HostMesh& whole,
                  Index whole_cell) {
  const auto remoteness = [&](Index other) {
    const double alignment = outward(part, cell, face) * outward(whole, whole_cell, other) *
                             dot(part.normals[face], whole.normals[other]);
    return distance(part.face_centroids[face], whole.face_centroids[other]) - 10 * alignment;
  };
  const auto& faces = whole.faces_of[whole_cell];
  return *std::min_element(faces.begin(), faces.end(),
                           [&](Index a, Index b) { return remoteness(a) < remoteness(b); });
}

void expect_same_report(const Report& expected, const Report& found) {
  EXPECT_EQ(found.scheme_reason, expected.scheme_reason);
  EXPECT_EQ(found.scheme, expected.scheme);
  EXPECT_EQ(found.method, expected.method);
  EXPECT_EQ(found.unknowns, expected.unknowns);
  EXPECT_EQ(found.nonzeros, expected.nonzeros);
  EXPECT_EQ(found.inactive_cells, expected.inactive_cells);
  EXPECT_EQ(found.warnings.size(), expected.warnings.size());
  EXPECT_TRUE(found.converged);
  EXPECT_NEAR(found.imbalance, expected.imbalance, 1e-8);
  Mismatch range;
  range.add(expected.min, found.min);
  range.add(expected.max, found.max);
  EXPECT_LE(range.relative(), 1e-8);
  ASSERT_EQ(found.boundary_flux.size(), expected.boundary_flux.size());
  Mismatch outflows;
  for (const auto& [name, outflow] : expected.boundary_flux) {
    outflows.add(outflow, found.boundary_flux.at(name));
  }
  EXPECT_LE(outflows.relative(), 1e-8);
}

} // namespace

int this_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int rank_count() {
  int count = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &count);
  return count;
}

void smooth_problem(Problem& problem) {
  const Mesh& mesh = problem.mesh;
  std::mt19937 random(1);
  problem.diffusion = random_tensor(mesh.dimension(), random);
  problem.source = sample(mesh.arrays().cell_centroids,
                          [](const Vector& x) { return 5 * std::sin(3 * x.front() + x.back()); });
  const Field values = sample(mesh.arrays().face_centroids,
                              [](const Vector& x) { return 1 + x.front() * x.back(); });
  problem.boundary = {
      {"xmin", dirichlet(values)}, {"xmax", robin(3.0, values)}, {"default", flux(values)}};
}

void mild_problem(Problem& problem) {
  smooth_problem(problem);
  std::mt19937 random(1);
  problem.diffusion = random_tensor(problem.mesh.dimension(), random, 2);
}

void roughen(Problem& problem) {
  const Vector tensor = problem.diffusion.uniform();
  problem.diffusion = sample_rows(problem.mesh.arrays().cell_centroids, [&](const Vector& x) {
    Vector scaled = tensor;
    for (double& entry : scaled) {
      entry *= std::exp(std::sin(97 * x.front() + 211 * x.back() * x.back()));
    }
    return scaled;
  });
}

void rough_problem(Problem& problem) {
  smooth_problem(problem);
  roughen(problem);
}

std::vector<int> dealt_owners(Index cells, Index run) {
  std::vector<int> owners(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    owners[cell] = cell / run % rank_count();
  }
  return owners;
}

void expect_same_solution(const Mesh& whole, const Solution& expected, const Mesh& part,
                          const std::vector<std::int64_t>& numbers, const Solution& found) {
  const HostMesh all(whole);
  const HostMesh own(part);
  const Vector values[] = {values_of(expected.values), values_of(found.values)};
  const Rows gradients[] = {rows_of(expected.gradients), rows_of(found.gradients)};
  const Vector fluxes[] = {values_of(expected.fluxes), values_of(found.fluxes)};
  Mismatch in_values;
  Mismatch in_gradients;
  Mismatch in_fluxes;
  in_values.set_scale(values[0]);
  in_fluxes.set_scale(fluxes[0]);
  for (const Vector& gradient : gradients[0]) {
    in_gradients.set_scale(gradient);
  }
  for (Index cell = 0; cell < part.cell_count(); ++cell) {
    const auto twin = static_cast<Index>(numbers[cell]);
    in_values.add(values[0][twin], values[1][cell]);
    for (int axis = 0; axis < whole.dimension(); ++axis) {
      in_gradients.add(gradients[0][twin][axis], gradients[1][cell][axis]);
    }
    for (const Index face : own.faces_of[cell]) {
      const Index other = counterpart(own, cell, face, all, twin);
      in_fluxes.add(outward(all, twin, other) * fluxes[0][other],
                    outward(own, cell, face) * fluxes[1][face]);
    }
  }
  EXPECT_LE(in_values.relative(), 1e-8);
  EXPECT_LE(in_gradients.relative(), 1e-8);
  EXPECT_LE(in_fluxes.relative(), 1e-8);
  expect_same_report(expected.report, found.report);
}

Report expect_serial_results(const Mesh& whole, const mpi::Subdomain& subdomain,
                             const Describe& describe, Options options) {
  options.solver.tolerance = std::min(options.solver.tolerance, 1e-11);
  Problem serial(whole);
  Problem part(subdomain.mesh());
  describe(serial);
  describe(part);
  Solver solver = mpi::make_solver(subdomain, options);
  const Solution& found = solver.solve(part);
  expect_same_solution(whole, solve(serial, options), part.mesh, subdomain.numbers(), found);
  EXPECT_LE(found.report.residual, options.solver.tolerance);
  return found.report;
}

Options options_for(Scheme scheme) {
  Options options;
  options.scheme.name = scheme;
  options.solver.tolerance = 1e-11;
  return options;
}

} // namespace anisoflux::test
