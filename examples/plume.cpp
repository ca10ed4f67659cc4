// Darcy flow through an anisotropic medium, then a plume that this flow carries and disperses.
// The flow is uniform and oblique, so the plume stays a Gaussian.

#include "study.hpp"

#include <stdexcept>

namespace example::plume {

constexpr double molecular = 0.002;
constexpr double dispersivity = 0.05;
constexpr double permeability[] = {0.4, 0.2, 0.3}; // xx, xy, yy
constexpr double qx = permeability[0];             // under the head 1 − x
constexpr double qy = permeability[1];

struct Gaussian {
  double time;

  KOKKOS_FUNCTION double operator()(const Point& x) const {
    const double round = 0.06 * 0.06 + 2 * time * molecular;
    const double xx = round + 2 * time * dispersivity * qx * qx;
    const double xy = 2 * time * dispersivity * qx * qy;
    const double yy = round + 2 * time * dispersivity * qy * qy;
    const double dx = x[0] - 0.3 - qx * time;
    const double dy = x[1] - 0.4 - qy * time;
    const double determinant = xx * yy - xy * xy;
    return std::exp((2 * xy * dx * dy - yy * dx * dx - xx * dy * dy) / (2 * determinant)) /
           (2 * pi * std::sqrt(determinant));
  }
};

/// λI + μqqᵀ, with q = −K∇h.
Table<double> dispersion(const Table<const double>& head_gradients) {
  Table<double> tensors("example::dispersion", head_gradients.extent(0), 3);
  const Point k{{permeability[0], permeability[1], permeability[2]}};
  Kokkos::parallel_for(
      "example::dispersion", tensors.extent(0), KOKKOS_LAMBDA(Index cell) {
        const double x = -k[0] * head_gradients(cell, 0) - k[1] * head_gradients(cell, 1);
        const double y = -k[1] * head_gradients(cell, 0) - k[2] * head_gradients(cell, 1);
        tensors(cell, 0) = molecular + dispersivity * x * x;
        tensors(cell, 1) = dispersivity * x * y;
        tensors(cell, 2) = molecular + dispersivity * y * y;
      });
  return tensors;
}

double error_at(Index n) {
  const anisoflux::Mesh mesh = anisoflux::make_box({{n, n}});
  anisoflux::Problem darcy(mesh);
  darcy.diffusion = {permeability[0], permeability[1], permeability[2]};
  const anisoflux::SchemeChoice at = anisoflux::choose_scheme(darcy);
  darcy.boundary["default"] = anisoflux::dirichlet(sample(
      at.boundary_points, KOKKOS_LAMBDA(const Point& x) { return 1 - x[0]; }));
  const anisoflux::Solution head = anisoflux::solve(darcy);

  anisoflux::Problem transport(mesh);
  transport.flow = head.fluxes;
  transport.diffusion = dispersion(head.gradients);
  anisoflux::Solver solver;
  Array<const double> concentration = sample(at.cell_points, Gaussian{0});
  solver.start(mesh, concentration);

  const auto ones = sample(
      at.cell_points, KOKKOS_LAMBDA(const Point&) { return 1.0; });
  double mass = inner(mesh, concentration, ones);
  double last_gain = 0;
  const double dt = 1.0 / n;
  for (int step = 1; step <= n; ++step) {
    transport.boundary["default"] =
        anisoflux::dirichlet(sample(at.boundary_points, Gaussian{step * dt}));
    const anisoflux::Solution solution = solver.step(transport, dt);
    concentration = solution.values;

    // The mass must follow the outflow by the step's own formula: backward Euler once, then BDF2.
    const double gain = inner(mesh, concentration, ones) - mass;
    double excess = step == 1 ? gain : 1.5 * gain - 0.5 * last_gain;
    for (const auto& [side, outflow] : solution.report.boundary_flux) {
      excess += dt * outflow;
    }
    if (std::abs(excess) > 1e-7 * mass) {
      throw std::runtime_error("mass is not conserved");
    }
    mass += gain;
    last_gain = gain;
  }
  return relative_error(mesh, concentration, sample(at.cell_points, Gaussian{1}));
}

} // namespace example::plume

int main(int argc, char** argv) {
  return example::study(argc, argv, {32, 64, 128}, example::plume::error_at, 1.85);
}
