#include <anisoflux/anisoflux.hpp>

#include <cmath>
#include <iostream>

int main() {
  const Kokkos::ScopeGuard kokkos;
  anisoflux::Problem problem(anisoflux::make_box({{8, 8}}));
  problem.diffusion = {{1.5, 0.5}, {0.5, 1.5}};
  problem.source = 4.0;
  problem.boundary["default"] = anisoflux::dirichlet(0.0);

  // The problem is the same turned half a turn, so two sides let out half of the source.
  const auto flux = anisoflux::solve(problem).report.boundary_flux;
  const double outflow = flux.at("xmin") + flux.at("ymin");
  std::cout << "outflow " << outflow << '\n';
  return std::abs(outflow - 2) < 1e-6 ? 0 : 1;
}
