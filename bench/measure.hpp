#pragma once

#include "problems.hpp"

#include <anisoflux/solver.hpp>

#include <benchmark/benchmark.h>

#include <functional>

namespace anisoflux::bench {

/// An assembled problem, shared by the benchmarks that follow each other on it.
struct Subject {
  Benchmark benchmark;
  LinearSystem system;

  double cells() const { return benchmark.problem.mesh.cell_count(); }
  double rows() const { return system.matrix.rows(); }
  double nonzeros() const { return system.matrix.nonzeros(); }
  /// Of the compressed rows.
  double matrix_bytes() const { return 12 * nonzeros() + 4 * rows(); }
};

/// Bytes a second of a = b + s c on arrays of `size` doubles, counting 24 bytes an item.
class Triad {
public:
  explicit Triad(Index size);
  double run() const;

private:
  Array<double> a_;
  Array<double> b_;
  Array<double> c_;
};

/// Times kernels between fences.
class Meter {
public:
  Meter(benchmark::State& state, const Triad& triad, double cells)
      : state_(state), triad_(triad), cells_(cells) {}

  /// `bytes` are those that `kernel` cannot avoid moving. The triad runs before each repeat, so
  /// that both see the same machine, and so that the kernel finds the cache cold.
  void operator()(double bytes, const std::function<void()>& kernel) const;

private:
  benchmark::State& state_;
  const Triad& triad_;
  double cells_;
};

struct Kernel {
  const char* name;
  void (*run)(const Subject& subject, const Meter& meter);
};

std::vector<Kernel> scheme_kernels();
std::vector<Kernel> solver_kernels();
/// For boxes only.
std::vector<Kernel> stencil_kernels();
/// Kokkos Kernels' product, for comparison.
void reference_spmv(const Subject& subject, const Meter& meter);

} // namespace anisoflux::bench
