// bench_width PROBLEM SIZE: solves SIZE million cells on an emulated GPU, and prints every launch
// and wait as one JSON object, for width.py.

#include "support/transfer.hpp"
#include "tests/emulation/emulator.hpp"
#include "tests/support/meshes.hpp"

#include <anisoflux/solver.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <iostream>
#include <map>
#include <tuple>

namespace anisoflux::bench {
namespace {

struct Totals {
  std::int64_t launches = 0;
  std::int64_t steps = 0;
  std::int64_t span = 0;
};

// The hooks are plain functions.
std::vector<std::string> regions;
/// By phase, label, items and width.
std::map<std::tuple<std::string, std::string, std::int64_t, std::int64_t>, Totals> launches;
std::map<std::string, std::int64_t> waits;
/// What kernels may take one of to a thread, beside the cells and the rows of multigrid's levels.
std::vector<std::int64_t> other_items;

std::string phase() {
  for (const char* name : {"mesh", "assemble", "setup", "solve"}) {
    if (std::count(regions.begin(), regions.end(), std::string("anisoflux::") + name) > 0) {
      return name;
    }
  }
  return "other";
}

void start_recording() {
  namespace tools = Kokkos::Tools::Experimental;
  tools::set_push_region_callback([](const char* name) { regions.emplace_back(name); });
  tools::set_pop_region_callback([] { regions.pop_back(); });
  detail::emulation::observe(
      {[](const detail::emulation::LaunchRecord& launch) {
         Totals& totals = launches[{phase(), launch.label, launch.items, launch.width}];
         ++totals.launches;
         totals.steps += launch.steps;
         totals.span = std::max(totals.span, launch.span);
       },
       [] { ++waits[phase()]; }});
}

Index side(double cells, int dimension) {
  return std::max<Index>(2, std::lround(std::pow(cells, 1.0 / dimension)));
}

Mesh cube(double cells, int dimension, bool periodic = false) {
  Box box{std::vector<Index>(dimension, side(cells, dimension))};
  box.periodic.assign(dimension, periodic);
  return make_box(box);
}

Field by_cell(const Mesh& mesh, const std::function<double(Index)>& value) {
  std::vector<double> values(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    values[cell] = value(cell);
  }
  return detail::to_device({}, "anisoflux::bench::field", values);
}

/// A unit source, and zero on the boundary.
Problem heated(const Mesh& mesh, const Field& diffusion) {
  Problem problem(mesh);
  problem.diffusion = diffusion;
  problem.source = 1.0;
  problem.boundary["default"] = dirichlet(0.0);
  return problem;
}

Field tilted() { return {{1, 0.5, 0}, {0.5, 1, 0.5}, {0, 0.5, 1}}; }

/// Distorted, and in a random order, which the solver must mend.
Problem tetrahedra(double cells) {
  Connectivity connectivity = test::renumbered(test::tetrahedra(side(cells / 6, 3), 1, 0.1), 2);
  other_items.push_back(static_cast<std::int64_t>(connectivity.vertices.size()));
  return heated(make_mesh(std::move(connectivity)), tilted());
}

Problem all_neumann(double cells) {
  Problem problem(cube(cells, 2));
  problem.source = 1.0;
  problem.boundary["default"] = flux(0.25);
  return problem;
}

Problem periodic(double cells) {
  Problem problem(cube(cells, 3, true));
  problem.diffusion = by_cell(problem.mesh, [](Index cell) { return 2 + std::sin(0.1 * cell); });
  problem.mean_gradient = {1, 0, 0};
  return problem;
}

/// Walls cut one half of the square into closed pores of 9 × 9 cells. The other half is one piece.
Problem pieces(double cells) {
  Problem problem(cube(cells, 2));
  const Index n = side(cells, 2);
  problem.diffusion = by_cell(problem.mesh, [n](Index cell) {
    return cell / n <= n / 20 * 10 && (cell % n % 10 == 0 || cell / n % 10 == 0) ? 0 : 1;
  });
  problem.source = by_cell(problem.mesh, [n](Index cell) { return cell / n > n / 2 ? 1 : 0; });
  problem.boundary = {{"ymax", dirichlet(0.0)}, {"default", flux(0.0)}};
  return problem;
}

/// At cell Péclet number 100.
Problem convection(double cells) {
  Problem problem = heated(cube(cells, 2), 0.01 / side(cells, 2));
  problem.velocity = {0.8, -0.6};
  return problem;
}

/// Adds one kernel of each kind that width.py must refuse.
Problem planted(double cells) {
  Problem problem = heated(cube(cells, 2), 1.0);
  const ExecutionSpace space;
  const Index count = problem.mesh.cell_count();
  const auto values = detail::allocate<double>(space, "anisoflux::planted::values", count);
  constexpr Index chunk_size = 100;
  detail::for_each(
      space, "anisoflux::planted::chunks", count / chunk_size, KOKKOS_LAMBDA(Index chunk) {
        for (Index k = 0; k < 500 * chunk_size; ++k) {
          values(chunk * chunk_size + k % chunk_size) = k;
        }
      });
  using League = Kokkos::TeamPolicy<ExecutionSpace>;
  Kokkos::parallel_for(
      "anisoflux::planted::one_team", League(space, 1, Kokkos::AUTO),
      KOKKOS_LAMBDA(const League::member_type& team) {
        for (int pass = 0; pass < 20; ++pass) {
          Kokkos::parallel_for(Kokkos::TeamThreadRange(team, count),
                               [&](Index i) { values(i) = pass; });
        }
      });
  return problem;
}

Problem make_problem(const std::string& name, double cells) {
  const std::map<std::string, std::function<Problem(double)>> makers{
      {"box", [](double count) { return heated(cube(count, 3), tilted()); }},
      {"tetrahedra", tetrahedra},
      {"all-neumann", all_neumann},
      {"periodic", periodic},
      {"pieces", pieces},
      {"convection", convection},
      {"planted", planted}};
  if (makers.count(name) == 0) {
    throw std::invalid_argument("there is no problem \"" + name + '"');
  }
  return makers.at(name)(cells);
}

void print(const Mesh& mesh, const Report& report) {
  std::cout << R"({"cells": )" << mesh.cell_count() << R"(, "iterations": )" << report.iterations
            << R"(, "other_items": [)" << mesh.boundary_faces().size();
  for (const std::int64_t count : other_items) {
    std::cout << ", " << count;
  }
  std::cout << R"(], "waits": {)";
  const char* separator = "";
  for (const auto& [name, count] : waits) {
    std::cout << std::exchange(separator, ", ") << '"' << name << "\": " << count;
  }
  std::cout << R"(}, "launches": [)";
  separator = "";
  for (const auto& [key, totals] : launches) {
    const auto& [name, label, items, width] = key;
    std::cout << std::exchange(separator, ", ") << R"({"phase": ")" << name << R"(", "label": ")"
              << label << R"(", "items": )" << items << R"(, "width": )" << width
              << R"(, "count": )" << totals.launches << R"(, "steps": )" << totals.steps
              << R"(, "span": )" << totals.span << '}';
  }
  std::cout << "]}\n";
}

void run(const std::string& name, double size) {
  start_recording();
  Kokkos::Profiling::pushRegion("anisoflux::mesh");
  const Problem problem = make_problem(name, 1e6 * size);
  Kokkos::Profiling::popRegion();
  print(problem.mesh, solve(problem).report);
}

} // namespace
} // namespace anisoflux::bench

int main(int argc, char** argv) {
  try {
    const Kokkos::ScopeGuard kokkos(argc, argv);
    if (argc != 3 || anisoflux::ExecutionSpace().concurrency() != 1) {
      throw std::invalid_argument("usage: OMP_NUM_THREADS=1 bench_width PROBLEM SIZE");
    }
    anisoflux::bench::run(argv[1], std::stod(argv[2]));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
