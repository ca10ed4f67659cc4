#pragma once

#include "linalg/linear_engine.hpp"

#include <anisoflux/problem.hpp>

#include <string>

namespace anisoflux::bench {

struct Benchmark {
  Problem problem;
  Options options{};
};

/// One of the problems of docs/performance.md, with `size` times its usual number of cells.
/// `spe10` reads its permeabilities from `file`, and `tetrahedra` its mesh; they have one size.
Benchmark make_benchmark(const std::string& name, double size, const std::string& file = {});

/// What the solver would tell multigrid about the matrix of this problem.
detail::MatrixHints hints_for(const Benchmark& benchmark);

} // namespace anisoflux::bench
