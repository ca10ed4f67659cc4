// Whole solves, for the scripts in this folder. Each command prints one JSON object.

#include "case_file.hpp"
#include "counts.hpp"
#include "problems.hpp"
#include "system_file.hpp"

#include "linalg/local_engine.hpp"
#include "mesh/control_volumes.hpp"
#include "mesh/mesh_data.hpp"
#include "support/transfer.hpp"

#include <anisoflux/solver.hpp>

#include <iostream>
#include <utility>

namespace anisoflux::bench {
namespace {

constexpr const char* solve_usage = R"(usage:
  bench_solve export CASE SYSTEM   writes the linear system, in the solver's order
  bench_solve count PROBLEM SIZE   counts what a solve from the mesh to the fluxes does)";

using Figures = std::vector<std::pair<const char*, double>>;

/// The field in the order of the control volumes, each of which is one cell.
Field reordered(const Field& field, const detail::ControlVolumes& volumes) {
  if (field.is_uniform()) {
    return field;
  }
  const ExecutionSpace space;
  const auto from = field.rows();
  const auto members = volumes.members;
  const auto to = detail::allocate<double>(space, "anisoflux::bench::field", members.size(),
                                           field.components());
  detail::for_each(
      space, "anisoflux::bench::reorder", members.extent_int(0), KOKKOS_LAMBDA(Index volume) {
        for (int k = 0; k < to.extent_int(1); ++k) {
          to(volume, k) = from(members(volume), k);
        }
      });
  return to;
}

Figures export_system(const Benchmark& benchmark, const std::string& path) {
  const ExecutionSpace space;
  Problem problem = benchmark.problem;
  HostSystem host;
  host.tolerance = benchmark.options.solver.tolerance;
  if (const auto& box = detail::data_of(problem.mesh).box) {
    for (const auto& coordinates : box->coordinates) {
      host.grid.push_back(static_cast<Index>(coordinates.size() - 1));
    }
  } else if (const auto volumes = detail::make_control_volumes(space, problem.mesh, {});
             !volumes.is_identity()) {
    problem.mesh = volumes.mesh;
    problem.diffusion = reordered(problem.diffusion, volumes);
  }
  Solver solver(benchmark.options);
  solver.assemble(problem);
  const auto [matrix, rhs] = solver.system();
  host.offsets = detail::to_host(space, matrix.offsets);
  host.columns = detail::to_host(space, matrix.columns);
  host.values = detail::to_host(space, matrix.values);
  host.rhs = detail::to_host(space, rhs);
  host.stencil_points = count_stencil_points(host);
  write_system(path, host);
  return {{"tolerance", host.tolerance}, {"stencil_points", host.stencil_points}};
}

Figures count_problem(const Benchmark& benchmark) {
  const Counts& running = start_counting();
  Solver solver(benchmark.options);
  const int iterations = solver.solve(benchmark.problem).report.iterations;
  const Counts counts = running;
  const detail::Hierarchy hierarchy(ExecutionSpace(), detail::rows_of(solver.system().matrix),
                                    hints_for(benchmark), detail::native_target);
  return {{"on_host", detail::runs_on_host},
          {"iterations", iterations},
          {"operator_complexity", hierarchy.operator_complexity()},
          {"peak_bytes", counts.peak_bytes},
          {"kernel_launches", counts.kernel_launches}};
}

Figures run_command(const std::vector<std::string>& words) {
  const auto is = [&](const char* command, std::size_t count) {
    return words.size() == count + 1 && words[0] == command;
  };
  if (is("export", 2)) {
    return export_system(read_case(words[1]), words[2]);
  }
  if (is("count", 2)) {
    return count_problem(make_benchmark(words[1], std::stod(words[2])));
  }
  throw std::invalid_argument(solve_usage);
}

} // namespace
} // namespace anisoflux::bench

int main(int argc, char** argv) {
  try {
    const Kokkos::ScopeGuard kokkos(argc, argv);
    const char* separator = "{";
    std::cout.precision(12);
    for (const auto& [key, value] : anisoflux::bench::run_command({argv + 1, argv + argc})) {
      std::cout << std::exchange(separator, ", ") << '"' << key << "\": " << value;
    }
    std::cout << "}\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
