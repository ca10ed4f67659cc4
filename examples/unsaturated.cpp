// Steady unsaturated flow: div(exp(αψ) A ∇h) = 0 for the head h = ψ + y, with Gardner's
// conductivity and a tilted tensor A. The equation is linear in exp(αψ), which gives exact
// solutions.

#include "study.hpp"

namespace example::unsaturated {

constexpr double alpha = 2;
constexpr double xx = 1;
constexpr double xy = 0.4;
constexpr double yy = 0.5;

/// exp(αψ) = c + exp(k·x) solves the equation if k·A(k + α e_y) = 0. Here k is along (1, 2).
struct ExactHead {
  KOKKOS_FUNCTION double operator()(const Point& x) const {
    constexpr double k = -alpha * (xy + 2 * yy) / (xx + 4 * xy + 4 * yy);
    return x[1] + std::log(0.05 + 0.9 * std::exp(k * (x[0] + 2 * x[1]))) / alpha;
  }
};

void set_conductivity(const Table<const double>& points, const Array<const double>& heads,
                      const Table<double>& tensors) {
  Kokkos::parallel_for(
      "example::gardner", heads.extent(0), KOKKOS_LAMBDA(Index cell) {
        const double relative = std::exp(alpha * (heads(cell) - points(cell, 1)));
        tensors(cell, 0) = relative * xx;
        tensors(cell, 1) = relative * xy;
        tensors(cell, 2) = relative * yy;
      });
}

double error_at(Index n) {
  anisoflux::Problem problem(anisoflux::make_box({{n, n}}));
  const anisoflux::SchemeChoice at = anisoflux::choose_scheme(problem);
  problem.boundary["default"] = anisoflux::dirichlet(sample(at.boundary_points, ExactHead{}));
  const Table<double> tensors("example::conductivity", problem.mesh.cell_count(), 3);
  problem.diffusion = tensors;

  anisoflux::Solver solver;
  const anisoflux::Solution& solution =
      solver.solve(problem, [&](const Array<const double>& heads, anisoflux::Problem&) {
        set_conductivity(at.cell_points, heads, tensors);
      });
  std::printf("%d Picard iterations; ", solution.report.picard_iterations);
  return relative_error(problem.mesh, solution.values, sample(at.cell_points, ExactHead{}));
}

} // namespace example::unsaturated

int main(int argc, char** argv) {
  return example::study(argc, argv, {16, 32, 64, 128}, example::unsaturated::error_at, 1.85);
}
