#pragma once

#include "problems.hpp"

#include "problem/read_terms.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::bench {

/// The problem's checked terms, and its scheme.
class Discretized {
public:
  explicit Discretized(const Benchmark& benchmark)
      : mesh_(benchmark.problem.mesh), options_(benchmark.options.scheme),
        reader_(ExecutionSpace(), mesh_) {
    options_.name = choose_scheme(benchmark.problem, options_).scheme;
    detail::Ranks alone;
    reader_.read_diffusion(alone, benchmark.problem, nullptr);
    reader_.read(benchmark.problem, {});
  }

  const detail::Terms& terms() const { return reader_.terms(); }

  std::unique_ptr<detail::Discretization> assembled() const {
    auto discretization = detail::definition_of(options_.name)
                              .discretize({ExecutionSpace(), mesh_, options_, terms()});
    discretization->assemble_matrix(terms());
    return discretization;
  }

private:
  Mesh mesh_;
  SchemeOptions options_;
  detail::TermReader reader_;
};

inline double tensor_bytes(const Problem& problem) {
  return 8.0 * static_cast<double>(problem.diffusion.rows().size());
}

} // namespace anisoflux::bench
