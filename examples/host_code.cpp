// A host code that owns Kokkos, its mesh and its time loop. It turns the tensor on the device at
// every step, and no array crosses to the host. With insulated walls, the heat must stay constant.

#include "study.hpp"

namespace example::host_code {

/// A ring of n x n cells in polar coordinates, with straight faces. The radial faces come first.
anisoflux::MeshArrays build_ring(Index n) {
  const Index cells = n * n;
  const Index faces = 2 * cells + n;
  const Table<double> points("host::cell_points", cells, 2);
  const Table<double> centroids("host::cell_centroids", cells, 2);
  const Array<double> volumes("host::cell_measures", cells);
  const Table<Index> face_cells("host::face_cells", faces, 2);
  const Array<double> areas("host::face_measures", faces);
  const Table<double> normals("host::face_normals", faces, 2);
  const Table<double> face_centroids("host::face_centroids", faces, 2);

  Kokkos::parallel_for(
      "host::build_ring", cells, KOKKOS_LAMBDA(Index cell) {
        const double half = pi / n;
        const Index layer = cell / n;
        const double angle = 2 * half * (cell % n);
        const double inner = 1 + 1.0 * layer / n;
        const double outer = inner + 1.0 / n;
        const double middle = (inner + outer) / 2;
        const auto place = [](const Table<double>& table, Index row, double radius,
                              double towards) {
          table(row, 0) = radius * std::cos(towards);
          table(row, 1) = radius * std::sin(towards);
        };
        const auto set_face = [&](Index face, Index other, double area, double facing) {
          face_cells(face, 0) = cell;
          face_cells(face, 1) = other;
          areas(face) = area;
          place(normals, face, 1, facing);
        };
        place(points, cell, middle * std::cos(half), angle);
        place(centroids, cell, (middle + 1 / (12.0 * n * n * middle)) * std::cos(half), angle);
        volumes(cell) = middle * std::sin(2 * half) / n;

        set_face(cell, layer * n + (cell + 1) % n, 1.0 / n, angle + half + pi / 2);
        place(face_centroids, cell, middle, angle + half);
        set_face(cells + cell, layer + 1 < n ? cell + n : Index{anisoflux::no_cell},
                 2 * outer * std::sin(half), angle);
        place(face_centroids, cells + cell, outer * std::cos(half), angle);
        if (layer == 0) {
          set_face(2 * cells + cell, anisoflux::no_cell, 2 * inner * std::sin(half), angle + pi);
          place(face_centroids, 2 * cells + cell, inner * std::cos(half), angle);
        }
      });

  anisoflux::MeshArrays arrays;
  arrays.cell_points = points;
  arrays.cell_centroids = centroids;
  arrays.cell_measures = volumes;
  arrays.face_cells = face_cells;
  arrays.face_measures = areas;
  arrays.face_normals = normals;
  arrays.face_centroids = face_centroids;
  return arrays;
}

/// Fibres that conduct ten times better along their direction, which turns with time and place.
void turn_fibres(const Table<const double>& points, double time, const Table<double>& tensors) {
  Kokkos::parallel_for(
      "host::turn_fibres", tensors.extent(0), KOKKOS_LAMBDA(Index cell) {
        const double x = std::cos(time + points(cell, 0));
        const double y = std::sin(time + points(cell, 0));
        tensors(cell, 0) = 0.1 + 0.9 * x * x;
        tensors(cell, 1) = 0.9 * x * y;
        tensors(cell, 2) = 0.1 + 0.9 * y * y;
      });
}

bool run() {
  anisoflux::Problem problem{anisoflux::Mesh(build_ring(48))};
  const auto points = problem.mesh.arrays().cell_points;
  const Table<double> tensors("host::tensors", points.extent(0), 3);
  problem.diffusion = tensors;
  problem.boundary["default"] = anisoflux::flux(0.0);

  const auto ones = sample(
      points, KOKKOS_LAMBDA(const Point&) { return 1.0; });
  Array<const double> temperature = sample(
      points, KOKKOS_LAMBDA(const Point& x) { return 2 + x[0]; });
  const double heat = inner(problem.mesh, temperature, ones);

  anisoflux::Solver solver;
  solver.start(problem.mesh, temperature);
  constexpr double dt = 0.1;
  double spread = 0;
  for (int step = 1; step <= 10; ++step) {
    turn_fibres(points, step * dt, tensors);
    const anisoflux::Solution solution = solver.step(problem, dt);
    temperature = solution.values;
    spread = solution.report.max - solution.report.min;
    std::printf("t = %.1f: %d iterations, spread %.4f\n", step * dt, solution.report.iterations,
                spread);
  }
  return spread < 3.9 && std::abs(inner(problem.mesh, temperature, ones) / heat - 1) < 1e-6;
}

} // namespace example::host_code

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  return example::host_code::run() ? EXIT_SUCCESS : EXIT_FAILURE;
}
