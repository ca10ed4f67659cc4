#pragma once

#include "linalg/linear_engine.hpp"

#include <anisoflux/problem.hpp>

#include <string>

namespace anisoflux::bench {

struct Benchmark {
  Problem problem;
  Options options{};
};

/// One of the fixed problems of the kernel benchmarks and the baseline, with `size` times its usual
/// number of cells.
Benchmark make_benchmark(const std::string& name, double size);

/// What the solver would tell multigrid about the matrix of this problem.
detail::MatrixHints hints_for(const Benchmark& benchmark);

} // namespace anisoflux::bench
