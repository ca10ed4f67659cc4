// A host code with its own communicator, mesh and partition. All ranks but the last each mesh a
// strip of the unit square, and solve one problem together; the last is free for other work.
//
//   mpirun -n 4 own_partition

#include <anisoflux/mpi.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace {

constexpr int n = 48;

/// Strips of rows, each with two rows of ghosts on either side.
anisoflux::mpi::Subdomain make_strip(MPI_Comm solvers) {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(solvers, &rank);
  MPI_Comm_size(solvers, &ranks);
  const auto first_row_of = [&](int r) { return (r * n + ranks - 1) / ranks; };
  const int first = std::max(0, first_row_of(rank) - 2);
  const int end = std::min(n, first_row_of(rank + 1) + 2);

  anisoflux::Connectivity strip;
  for (int j = first; j <= end; ++j) {
    for (int i = 0; i <= n; ++i) {
      const double x = 1.0 * i / n;
      const double y = 1.0 * j / n;
      strip.vertices.push_back({x + 0.3 * x * (1 - x) * std::sin(6 * y), y, 0});
    }
  }
  std::vector<std::int64_t> numbers;
  std::vector<int> owners;
  for (int j = first; j < end; ++j) {
    for (int i = 0; i < n; ++i) {
      const int corner = (j - first) * (n + 1) + i;
      strip.cell_types.push_back(anisoflux::CellType::quadrilateral);
      strip.cells.items.insert(strip.cells.items.end(),
                               {corner, corner + 1, corner + n + 2, corner + n + 1});
      strip.cells.close_list();
      numbers.push_back(std::int64_t{j} * n + i);
      owners.push_back(j * ranks / n);
    }
  }
  return anisoflux::mpi::make_subdomain(solvers, anisoflux::make_mesh(strip), numbers, owners);
}

/// u = 1 − x solves this, and 2 units leave through xmax.
bool solve_on(MPI_Comm solvers) {
  const anisoflux::mpi::Subdomain subdomain = make_strip(solvers);
  anisoflux::Problem problem(subdomain.mesh());
  problem.diffusion = {{2.0, 0.5}, {0.5, 1.0}};
  problem.boundary = {{"xmin", anisoflux::dirichlet(1.0)},
                      {"xmax", anisoflux::dirichlet(0.0)},
                      {"ymin", anisoflux::flux(-0.5)},
                      {"ymax", anisoflux::flux(0.5)}};
  anisoflux::Solver solver = anisoflux::mpi::make_solver(subdomain);
  const anisoflux::Report report = solver.solve(problem).report;

  const double outflow = report.boundary_flux.at("xmax");
  int rank = 0;
  MPI_Comm_rank(solvers, &rank);
  if (rank == 0) {
    std::printf("%lld cells, %d iterations, outflow %.7f\n",
                static_cast<long long>(subdomain.whole_cell_count()), report.iterations, outflow);
  }
  return std::fabs(outflow - 2) < 1e-5;
}

} // namespace

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm solvers = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank == 0 || rank + 1 < ranks ? 0 : MPI_UNDEFINED, rank, &solvers);

  bool is_right = true;
  if (solvers != MPI_COMM_NULL) {
    try {
      const Kokkos::ScopeGuard kokkos(argc, argv);
      is_right = solve_on(solvers);
    } catch (const std::exception& error) { // every rank of `solvers` has the same one
      std::fprintf(stderr, "rank %d: %s\n", rank, error.what());
      is_right = false;
    }
    MPI_Comm_free(&solvers);
  }
  MPI_Finalize();
  return is_right ? 0 : 1;
}
