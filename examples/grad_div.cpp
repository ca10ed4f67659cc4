// The viscous term of compressible flow, −aΔu − b∇div u = f, for a vector field that vanishes on
// the boundary. Poisson solves take the Laplacian; the public gradient and divergence give the
// rest.

#include "study.hpp"

#include <array>
#include <stdexcept>

namespace example::grad_div {

constexpr double a = 1;
constexpr double b = 2;

struct Exact {
  int component;
  KOKKOS_FUNCTION double operator()(const Point& x) const {
    return std::sin((component + 1) * pi * x[0]) * std::sin(pi * x[1]);
  }
};

struct Force {
  int component;
  KOKKOS_FUNCTION double operator()(const Point& x) const {
    const double laplacian = (component == 0 ? -2 : -5) * Exact{component}(x);
    const double grad_div =
        (2 - component) * std::cos((2 - component) * pi * x[0]) * std::cos(pi * x[1]) -
        Exact{component}(x);
    return -pi * pi * (a * laplacian + b * grad_div);
  }
};

using Field = std::array<Array<double>, 2>;

/// Writes f + b∇div u. Component i of ∇div u is the divergence of (div u) e_i.
void update_sources(const anisoflux::Gradient& gradient, const Field& u, const Field& force,
                    const Field& sources) {
  const std::size_t cells = u[0].extent(0);
  const Table<double> of_x("example::gradient_of_x", cells, 2);
  const Table<double> of_y("example::gradient_of_y", cells, 2);
  const Table<double> stress("example::stress", cells, 2);
  gradient.apply(u[0], 0.0, of_x);
  gradient.apply(u[1], 0.0, of_y);
  for (int i = 0; i < 2; ++i) {
    Kokkos::parallel_for(
        "example::stress", cells, KOKKOS_LAMBDA(Index cell) {
          stress(cell, i) = b * (of_x(cell, 0) + of_y(cell, 1));
          stress(cell, 1 - i) = 0;
        });
    const auto source = sources[i];
    const auto given = force[i];
    gradient.divergence(stress, source);
    Kokkos::parallel_for(
        "example::add_force", cells, KOKKOS_LAMBDA(Index cell) { source(cell) += given(cell); });
  }
}

/// Preconditioned by −aΔ, the operator has its spectrum in [1, 1 + b/a]: hence the damping.
void relax(const Array<const double>& target, const Array<double>& u) {
  Kokkos::parallel_for(
      "example::relax", u.extent(0),
      KOKKOS_LAMBDA(Index cell) { u(cell) += 2 * a / (2 * a + b) * (target(cell) - u(cell)); });
}

double error_at(Index n) {
  anisoflux::Problem poisson(anisoflux::make_box({{n, n}}));
  poisson.diffusion = a;
  poisson.boundary["default"] = anisoflux::dirichlet(0.0);
  const anisoflux::Gradient gradient(poisson.mesh);
  const auto points = gradient.cell_points();
  const auto zeros = [&] { return Array<double>("example::component", points.extent(0)); };
  const Field force{sample(points, Force{0}), sample(points, Force{1})};
  const Field u{zeros(), zeros()};
  const Field sources{zeros(), zeros()};

  std::array<anisoflux::Solver, 2> solvers{anisoflux::Solver(), anisoflux::Solver()};
  for (int sweep = 0; sweep < 100; ++sweep) {
    update_sources(gradient, u, force, sources);
    double change = 0;
    for (int i = 0; i < 2; ++i) {
      poisson.source = sources[i];
      const auto values = solvers[i].solve(poisson).values;
      change += relative_error(poisson.mesh, u[i], values);
      relax(values, u[i]);
    }
    if (change < 1e-7) {
      return std::hypot(relative_error(poisson.mesh, u[0], sample(points, Exact{0})),
                        relative_error(poisson.mesh, u[1], sample(points, Exact{1}))) /
             std::sqrt(2.0);
    }
  }
  throw std::runtime_error("the sweeps did not converge");
}

} // namespace example::grad_div

int main(int argc, char** argv) {
  return example::study(argc, argv, {16, 32, 64}, example::grad_div::error_at, 1.85);
}
