#pragma once

// What the examples share: fields from functions of position, errors, and orders of convergence.

#include <anisoflux/anisoflux.hpp>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <string>
#include <vector>

namespace example {

using anisoflux::Array;
using anisoflux::Index;
using anisoflux::Table;
using Point = Kokkos::Array<double, anisoflux::max_dimension>;

inline constexpr double pi = 3.14159265358979323846;

/// The function's value at each row of `points`, computed on the device.
template <class Function>
Array<double> sample(const Table<const double>& points, const Function& function) {
  Array<double> values("example::samples", points.extent(0));
  Kokkos::parallel_for(
      "example::sample", points.extent(0), KOKKOS_LAMBDA(Index row) {
        Point x{};
        for (int i = 0; i < points.extent_int(1); ++i) {
          x[i] = points(row, i);
        }
        values(row) = function(x);
      });
  return values;
}

/// The integral of the product of two cell fields.
inline double inner(const anisoflux::Mesh& mesh, const Array<const double>& a,
                    const Array<const double>& b) {
  const auto volumes = mesh.arrays().cell_measures;
  double total = 0;
  Kokkos::parallel_reduce(
      "example::inner", volumes.extent(0),
      KOKKOS_LAMBDA(Index cell, double& sum) { sum += volumes(cell) * a(cell) * b(cell); }, total);
  return total;
}

inline double relative_error(const anisoflux::Mesh& mesh, const Array<const double>& values,
                             const Array<const double>& exact) {
  const Array<double> error("example::error", values.extent(0));
  Kokkos::parallel_for(
      "example::error", values.extent(0),
      KOKKOS_LAMBDA(Index cell) { error(cell) = values(cell) - exact(cell); });
  return std::sqrt(inner(mesh, error, error) / inner(mesh, exact, exact));
}

/// A main program: prints `error_at(n)` for each resolution n, those on the command line if there
/// are any, and fails if the last two show less than the expected order.
inline int study(int argc, char** argv, std::vector<Index> resolutions, double (*error_at)(Index),
                 double expected_order) {
  try {
    const Kokkos::ScopeGuard kokkos(argc, argv);
    if (argc > 1) {
      resolutions.clear();
      for (int k = 1; k < argc; ++k) {
        resolutions.push_back(std::stoi(argv[k]));
      }
    }
    double order = NAN;
    double last_error = NAN;
    double last_n = NAN;
    for (const Index n : resolutions) {
      const double error = error_at(n);
      order = std::log(last_error / error) / std::log(n / last_n);
      std::printf(std::isnan(order) ? "n = %d: error %.3e\n" : "n = %d: error %.3e, order %.2f\n",
                  n, error, order);
      last_error = error;
      last_n = n;
    }
    return resolutions.size() == 1 || order >= expected_order ? EXIT_SUCCESS : EXIT_FAILURE;
  } catch (const std::exception& error) {
    std::printf("failed: %s\n", error.what());
    return EXIT_FAILURE;
  }
}

} // namespace example
