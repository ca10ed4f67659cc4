// bench_kernels [--size=FACTOR] [Google Benchmark's options]: names are PROBLEM/KERNEL.

#include "measure.hpp"

#include "mesh/control_volumes.hpp"

#include <algorithm>
#include <cstring>
#include <iostream>
#include <optional>

namespace anisoflux::bench {
namespace {

/// Holds one problem at a time, made when a benchmark first asks for it.
class Subjects {
public:
  explicit Subjects(double size) : size_(size) {}

  const Subject& get(const std::string& name) {
    if (name != name_) {
      subject_.reset();
      Benchmark benchmark = make_benchmark(name, size_);
      // The kernels see the cells in the solver's order. Only meshes with uniform data are
      // reordered.
      Mesh& mesh = benchmark.problem.mesh;
      mesh = detail::make_control_volumes(ExecutionSpace(), mesh, {}).mesh;
      Solver solver(benchmark.options);
      solver.assemble(benchmark.problem);
      subject_ = Subject{benchmark, solver.system()};
      name_ = name;
    }
    return *subject_;
  }

private:
  double size_;
  std::string name_;
  std::optional<Subject> subject_;
};

void run_kernels(double size) {
  const Triad triad(static_cast<Index>(std::clamp(1e7 * size, 1e4, 2e8)));
  triad.run();
  benchmark::AddCustomContext("backend", ExecutionSpace::name());
  benchmark::AddCustomContext("threads", std::to_string(ExecutionSpace().concurrency()));
  benchmark::AddCustomContext("size", std::to_string(size));
  benchmark::AddCustomContext("triad_bytes_per_second", std::to_string(triad.run()));

  Subjects subjects(size);
  for (const std::string problem : {"box-2d", "box-3d", "box-5d", "generated-reservoir",
                                    "voronoi-2d", "voronoi-3d", "hybrid-box"}) {
    const bool is_box = problem.rfind("box", 0) == 0;
    for (const auto& group :
         {scheme_kernels(), solver_kernels(), is_box ? stencil_kernels() : std::vector<Kernel>()}) {
      for (const Kernel& kernel : group) {
        const auto run = [&subjects, &triad, problem, kernel](benchmark::State& state) {
          const Subject& subject = subjects.get(problem);
          kernel.run(subject, Meter(state, triad, subject.cells()));
        };
        benchmark::RegisterBenchmark((problem + "/" + kernel.name).c_str(), run)
            ->UseManualTime()
            ->Unit(benchmark::kMillisecond);
      }
    }
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}

} // namespace
} // namespace anisoflux::bench

int main(int argc, char** argv) {
  try {
    const Kokkos::ScopeGuard kokkos(argc, argv);
    benchmark::Initialize(&argc, argv);
    const bool has_size = argc == 2 && std::strncmp(argv[1], "--size=", 7) == 0;
    if (!has_size && benchmark::ReportUnrecognizedArguments(argc, argv)) {
      return 2;
    }
    anisoflux::bench::run_kernels(has_size ? std::stod(argv[1] + 7) : 1);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
