#include "problems.hpp"

#include "mesh/mesh_data.hpp"
#include "problem/read_tensors.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"
#include "text/spelling.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/io.hpp>
#include <anisoflux/voronoi.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <random>

namespace anisoflux::bench {
namespace {

Index scaled(double cells, double size, int dimension) {
  return std::max<Index>(2, std::lround(cells * std::pow(size, 1.0 / dimension)));
}

Mesh cube(int dimension, Index cells, double size) {
  return make_box({std::vector<Index>(dimension, scaled(cells, size, dimension))});
}

Mesh voronoi(int dimension, Index cells, double size, int lloyd_steps) {
  return make_voronoi({scaled(cells, size, 1), std::vector<double>(dimension, 0.0),
                       std::vector<double>(dimension, 1.0), 1, lloyd_steps});
}

/// A unit source, and zero on the boundary.
Benchmark heated(const Mesh& mesh, const Field& diffusion, Scheme scheme = Scheme::automatic) {
  Benchmark benchmark{Problem(mesh)};
  benchmark.problem.diffusion = diffusion;
  benchmark.problem.source = 1.0;
  benchmark.problem.boundary["default"] = dirichlet(0.0);
  benchmark.options.scheme.name = scheme;
  return benchmark;
}

/// The upper triangle of R(angle) diag(along, across) Rᵀ.
std::vector<double> rotated(double angle, double along, double across) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  return {along * c * c + across * s * s, (along - across) * c * s, along * s * s + across * c * c};
}

Field mild_2d() { return {{1.5, 0.5}, {0.5, 1.5}}; }
Field mild_3d() { return {{1, 0.5, 0}, {0.5, 1, 0.5}, {0, 0.5, 1}}; }

Field mild_5d() {
  std::vector<double> tensor(25, 0.3);
  for (int i = 0; i < 5; ++i) {
    tensor[6 * i] = 1;
  }
  return tensor;
}

Field tensor_field(const Mesh& mesh, const std::function<std::vector<double>(double, double)>& at) {
  const auto points = detail::to_host(ExecutionSpace(), mesh.arrays().cell_centroids);
  const Index cells = mesh.cell_count();
  CellTable table{3, {}};
  for (Index cell = 0; cell < cells; ++cell) {
    const auto tensor = at(points[cell], points[cells + cell]);
    table.values.insert(table.values.end(), tensor.begin(), tensor.end());
  }
  return make_field(table);
}

/// Its axes turn by half a circle over the square, and its anisotropy runs from 2 to 4.
Field turning_tensor(const Mesh& mesh) {
  const double pi = std::acos(-1.0);
  return tensor_field(mesh, [=](double x, double y) {
    return rotated(pi * (x + y) / 2, 3 + std::sin(2 * pi * x) * std::cos(pi * y), 1);
  });
}

/// Anisotropy 1000 along the closed contours of sin πx sin πy (1 + x²/2 + y/3).
Field island_tensor(const Mesh& mesh) {
  const double pi = std::acos(-1.0);
  return tensor_field(mesh, [=](double x, double y) {
    const double skew = 1 + x * x / 2 + y / 3;
    const double by_x = std::sin(pi * y) * (pi * std::cos(pi * x) * skew + std::sin(pi * x) * x);
    const double by_y = std::sin(pi * x) * (pi * std::cos(pi * y) * skew + std::sin(pi * y) / 3);
    return rotated(std::atan2(by_x, -by_y), 1, 1e-3);
  });
}

Benchmark closed_lines(double size) {
  const Mesh mesh = cube(2, 1000, size);
  Benchmark benchmark = heated(mesh, island_tensor(mesh), Scheme::mpfa);
  benchmark.options.solver.tolerance = 1e-6; // rounding leaves a residual near 1e-8 at full size
  return benchmark;
}

/// Noise of unit variance, correlated over a few cells within each layer and not between layers.
std::vector<double> layered_noise(const std::vector<Index>& cells) {
  std::mt19937 generator(10);
  std::vector<double> noise(std::size_t{1} * cells[0] * cells[1] * cells[2]);
  for (double& value : noise) {
    value = std::ldexp(static_cast<double>(generator()), -32) - 0.5;
  }
  for (std::size_t i = 0; i < noise.size(); ++i) {
    noise[i] += i % cells[0] > 0 ? 0.7 * noise[i - 1] : 0;
  }
  for (std::size_t i = 0; i < noise.size(); ++i) {
    noise[i] += i / cells[0] % cells[1] > 0 ? 0.9 * noise[i - cells[0]] : 0;
  }
  const double deviation = std::sqrt(
      std::inner_product(noise.begin(), noise.end(), noise.begin(), 0.0) / double(noise.size()));
  for (double& value : noise) {
    value /= deviation;
  }
  return noise;
}

/// Log-normal, over the seven decades of SPE10 in the plane and its eleven across it.
CellTable generated_permeability(const std::vector<Index>& cells) {
  CellTable table{3, {}};
  for (const double noise : layered_noise(cells)) {
    const double permeability = std::clamp(std::pow(10.0, 0.8 + 1.5 * noise), 1e-3, 2e4);
    const double across = permeability * (noise > 0 ? 0.3 : 1e-4);
    table.values.insert(table.values.end(), {permeability, permeability, across});
  }
  return table;
}

/// Flow along y through cells of 20 × 10 × 2 feet.
Benchmark reservoir(const std::vector<Index>& cells, const CellTable& permeability) {
  Problem problem(make_box({cells, {0, 0, 0}, {20.0 * cells[0], 10.0 * cells[1], 2.0 * cells[2]}}));
  problem.diffusion = make_field(permeability);
  problem.boundary = {{"ymin", dirichlet(1.0)}, {"ymax", dirichlet(0.0)}, {"default", flux(0.0)}};
  return {problem};
}

Benchmark generated_reservoir(double size) {
  const std::vector<Index> cells{scaled(60, size, 3), scaled(220, size, 3), scaled(85, size, 3)};
  return reservoir(cells, generated_permeability(cells));
}

/// At cell Péclet number 100.
Benchmark convection(double size) {
  Benchmark benchmark = heated(cube(2, 1000, size), 0.01 / scaled(1000, size, 2));
  benchmark.problem.velocity = {0.8, -0.6};
  return benchmark;
}

} // namespace

Benchmark make_benchmark(const std::string& name, double size) {
  const std::map<std::string, std::function<Benchmark()>> makers{
      {"box-2d", [&] { return heated(cube(2, 1000, size), mild_2d()); }},
      {"box-3d", [&] { return heated(cube(3, 100, size), mild_3d()); }},
      {"box-5d", [&] { return heated(cube(5, 14, size), mild_5d()); }},
      {"rotated",
       [&] { return heated(cube(2, 1000, size), rotated(0.5, 1, 1e-3), Scheme::egh_normal); }},
      {"closed-lines", [&] { return closed_lines(size); }},
      {"voronoi-2d",
       [&] {
         const Mesh mesh = voronoi(2, 1'000'000, size, 2);
         return heated(mesh, turning_tensor(mesh));
       }},
      {"voronoi-3d", [&] { return heated(voronoi(3, 250'000, size, 0), mild_3d()); }},
      {"generated-reservoir", [&] { return generated_reservoir(size); }},
      {"hybrid-box", [&] { return heated(cube(3, 70, size), mild_3d(), Scheme::hybrid); }},
      {"convection", [&] { return convection(size); }}};
  std::vector<std::string> names;
  for (const auto& [known, make] : makers) {
    if (known == name) {
      return make();
    }
    names.push_back(known);
  }
  throw InputError("there is no benchmark problem \"" + name + "\"; " +
                   spelling::suggest(name, names));
}

detail::MatrixHints hints_for(const Benchmark& benchmark) {
  const Problem& problem = benchmark.problem;
  const ExecutionSpace space;
  detail::TensorReader reader;
  reader.read(space, problem.mesh, problem.diffusion);
  detail::MatrixHints hints{
      problem.velocity.empty() ? Symmetry::symmetric : Symmetry::general,
      detail::typical_anisotropy(space, reader.tensors(), problem.mesh.dimension())};
  if (benchmark.options.scheme.name == Scheme::mpfa) {
    const detail::BoxGrid& box = detail::data_of(problem.mesh).box.value();
    hints.grid = detail::regular_grid(box.coordinates, box.periodic);
  }
  return hints;
}

} // namespace anisoflux::bench
