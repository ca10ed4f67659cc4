// bench_sine DIMENSION EDGE: the C++ side of against_fipy.py, which describes the problem.

#include "support/transfer.hpp"

#include <anisoflux/solver.hpp>

#include <Kokkos_Timer.hpp>

#include <cmath>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace anisoflux::bench {
namespace {

void solve_sine(int dimension, Index edge) {
  const double pi = std::acos(-1.0);
  const auto count = static_cast<std::size_t>(std::pow(edge, dimension));
  std::vector<double> exact(count, 1);
  std::vector<double> source(count);
  for (std::size_t cell = 0; cell < count; ++cell) {
    double sum = 0;
    double squares = 0;
    std::size_t rest = cell;
    for (int axis = 0; axis < dimension; ++axis, rest /= edge) {
      const double angle = pi * (static_cast<double>(rest % edge) + 0.5) / edge;
      const double cotangent = 1 / std::tan(angle);
      exact[cell] *= std::sin(angle);
      sum += cotangent;
      squares += cotangent * cotangent;
    }
    source[cell] = pi * pi * exact[cell] * (1.5 * dimension - 0.5 * (sum * sum - squares));
  }
  const Field given = detail::to_device({}, "anisoflux::bench::source", source);
  std::vector<double> tensor(dimension * dimension, 0.5);
  for (int axis = 0; axis < dimension; ++axis) {
    tensor[axis * (dimension + 1)] = 1.5;
  }

  const Kokkos::Timer timer;
  Problem problem(make_box({std::vector<Index>(dimension, edge)}));
  problem.diffusion = tensor;
  problem.source = given;
  problem.boundary["default"] = dirichlet(0.0);
  const Solution solution = solve(problem);
  const double seconds = timer.seconds();

  const std::vector<double> values = detail::to_host({}, solution.values);
  double error = 0;
  double norm = 0;
  for (std::size_t cell = 0; cell < count; ++cell) {
    error += std::pow(values[cell] - exact[cell], 2);
    norm += exact[cell] * exact[cell];
  }
  std::cout << "{\"seconds\": " << seconds << ", \"error\": " << std::sqrt(error / norm) << "}\n";
}

} // namespace
} // namespace anisoflux::bench

int main(int argc, char** argv) {
  try {
    const Kokkos::ScopeGuard kokkos(argc, argv);
    if (argc != 3) {
      throw std::invalid_argument("usage: bench_sine DIMENSION EDGE");
    }
    anisoflux::bench::solve_sine(std::stoi(argv[1]), std::stoi(argv[2]));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
