// Whole solves, for the scripts in this folder. Each command prints one JSON object.

#include "counts.hpp"
#include "problems.hpp"
#include "system_file.hpp"

#include "linalg/local_engine.hpp"
#include "mesh/control_volumes.hpp"
#include "support/transfer.hpp"

#include <anisoflux/solver.hpp>

#include <sys/resource.h>

#include <algorithm>
#include <iostream>

namespace anisoflux::bench {
namespace {

constexpr const char* solve_usage = R"(usage:
  bench_solve export PROBLEM SIZE SYSTEM [INPUT]   writes the linear system, in the solver's order
  bench_solve time SYSTEM                          times its set-up and solve
  bench_solve run PROBLEM SIZE                     times a solve from the mesh to the fluxes
  bench_solve count PROBLEM SIZE                   counts what that solve does)";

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
  detail::ControlVolumes volumes = detail::make_control_volumes(space, problem.mesh, {});
  std::vector<double> seconds;
  for (int repeat = 0; repeat < 3; ++repeat) {
    const Kokkos::Timer timer;
    volumes = detail::make_control_volumes(space, problem.mesh, {});
    detail::fence(space, "anisoflux::bench::timer");
    seconds.push_back(timer.seconds());
  }
  std::sort(seconds.begin(), seconds.end());
  if (!volumes.is_identity()) {
    problem.mesh = volumes.mesh;
    problem.diffusion = reordered(problem.diffusion, volumes);
  }
  Solver solver(benchmark.options);
  solver.assemble(problem);
  const auto [matrix, rhs] = solver.system();
  const detail::MatrixHints hints = hints_for(benchmark);
  std::vector<Index> grid;
  grid.reserve(hints.grid.size());
  for (const detail::GridAxis& axis : hints.grid) {
    grid.push_back(axis.cells);
  }
  write_system(path,
               {hints.anisotropy, benchmark.options.solver.tolerance,
                detail::to_host(space, matrix.offsets), detail::to_host(space, matrix.columns),
                detail::to_host(space, matrix.values), detail::to_host(space, rhs), grid});
  return {{"cells", problem.mesh.cell_count()},
          {"unknowns", matrix.rows()},
          {"nonzeros", matrix.nonzeros()},
          {"tolerance", benchmark.options.solver.tolerance},
          {"reorder", seconds[1]}};
}

Figures time_system(const HostSystem& host) {
  const ExecutionSpace space;
  const SparseMatrix matrix{detail::to_device(space, "anisoflux::bench::offsets", host.offsets),
                            detail::to_device(space, "anisoflux::bench::columns", host.columns),
                            detail::to_device(space, "anisoflux::bench::values", host.values)};
  const auto rhs = detail::to_device(space, "anisoflux::bench::rhs", host.rhs);
  const auto x = detail::to_device(space, "anisoflux::bench::x", std::vector<double>(rhs.size()));
  detail::MatrixHints hints{Symmetry::symmetric, host.anisotropy};
  for (const Index cells : host.grid) {
    hints.grid.push_back({cells});
  }
  LinearOptions options;
  options.tolerance = host.tolerance;
  const Kokkos::Timer timer;
  const auto engine = detail::make_linear_engine(space, options);
  engine->setup(matrix, hints);
  detail::fence(space, "anisoflux::bench::timer");
  const double ready = timer.seconds();
  const LinearReport report = engine->solve(rhs, x).report;
  detail::fence(space, "anisoflux::bench::timer");
  const double done = timer.seconds();
  return {{"iterations", report.iterations},
          {"residual", true_residual(host, detail::to_host(space, x))},
          {"setup", ready},
          {"solve", done - ready}};
}

Figures run_problem(const std::string& name, double size) {
  const Kokkos::Timer timer;
  const Benchmark benchmark = make_benchmark(name, size);
  const double mesh = timer.seconds();
  const Report report = solve(benchmark.problem, benchmark.options).report;
  const double total = timer.seconds();
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return {{"cells", benchmark.problem.mesh.cell_count()},
          {"iterations", report.iterations},
          {"mesh", mesh},
          {"assemble", report.seconds.assemble},
          {"setup", report.seconds.setup},
          {"solve", report.seconds.solve},
          {"total", total},
          {"resident_bytes", 1024.0 * static_cast<double>(usage.ru_maxrss)}};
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
  if (is("export", 3) || is("export", 4)) {
    const std::string input = is("export", 4) ? words[4] : "";
    return export_system(make_benchmark(words[1], std::stod(words[2]), input), words[3]);
  }
  if (is("time", 1)) {
    return time_system(read_system(words[1]));
  }
  if (is("run", 2)) {
    return run_problem(words[1], std::stod(words[2]));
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
