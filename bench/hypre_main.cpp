// Times hypre's PCG on an exported system, and prints JSON.

#include "hypre_method.hpp"

#include <HYPRE_utilities.h>
#include <mpi.h>

#include <cstdio>

namespace anisoflux::bench {
namespace {

constexpr const char* hypre_usage = R"(usage:
  bench_hypre SYSTEM SECONDS BoomerAMG strength=S aggressive=LEVELS
  bench_hypre SYSTEM SECONDS PFMG relax=TYPE rap=TYPE skip=0|1 sweeps=N [weight=W]
  bench_hypre SYSTEM SECONDS SMG sweeps=N
The iteration is cut off once it and the set-up have taken SECONDS, which may be inf.)";

double common_time() {
  MPI_Barrier(MPI_COMM_WORLD);
  return MPI_Wtime();
}

/// A preconditioner that stops working at a deadline. It then leaves the zero vector that PCG
/// passed, on which PCG gives up.
struct TimedPreconditioner {
  const HypreMethod* method;
  double deadline;

  static HYPRE_Int set_up(HYPRE_Solver self, HYPRE_Matrix a, HYPRE_Vector b, HYPRE_Vector x) {
    reinterpret_cast<TimedPreconditioner*>(self)->method->set_up(a, b, x);
    return 0;
  }

  static HYPRE_Int apply(HYPRE_Solver self, HYPRE_Matrix a, HYPRE_Vector b, HYPRE_Vector x) {
    const auto& timed = *reinterpret_cast<TimedPreconditioner*>(self);
    int is_late = MPI_Wtime() > timed.deadline ? 1 : 0;
    MPI_Allreduce(MPI_IN_PLACE, &is_late, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (is_late == 0) {
      timed.method->apply(a, b, x);
    }
    return 0;
  }
};

std::vector<double> whole_solution(const HostSystem& system, const HypreMethod& method) {
  std::vector<double> x(system.rhs.size());
  const std::vector<double> own = method.solution();
  for (std::size_t k = 0; k < own.size(); ++k) {
    x[method.rows[k]] = own[k];
  }
  MPI_Allreduce(MPI_IN_PLACE, x.data(), int(x.size()), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return x;
}

void time_hypre(const HostSystem& system, const HypreMethod& method, double limit, int rank) {
  HYPRE_PCGSetTol(method.pcg, system.tolerance);
  HYPRE_PCGSetTwoNorm(method.pcg, 1);
  HYPRE_PCGSetMaxIter(method.pcg, 500);
  HYPRE_PCGSetRecomputeResidual(method.pcg, 1); // stops on the true residual
  const double start = common_time();
  TimedPreconditioner timed{&method, start + limit};
  HYPRE_PCGSetPrecond(method.pcg, TimedPreconditioner::apply, TimedPreconditioner::set_up,
                      reinterpret_cast<HYPRE_Solver>(&timed));
  HYPRE_PCGSetup(method.pcg, method.a, method.b, method.x);
  const double ready = common_time();
  HYPRE_PCGSolve(method.pcg, method.a, method.b, method.x);
  const double done = common_time();

  HYPRE_Int iterations = 0;
  HYPRE_PCGGetNumIterations(method.pcg, &iterations);
  const std::vector<double> x = whole_solution(system, method);
  if (rank != 0) {
    return;
  }
  std::printf(R"({"version": "%s", "unknowns": %zu, "iterations": %d, "setup": %g, "solve": %g, )",
              HYPRE_RELEASE_VERSION, x.size(), int(iterations), ready - start, done - ready);
  // The check sums in another order than the solver does.
  if (const double residual = true_residual(system, x); residual <= 1.01 * system.tolerance) {
    const auto [low, high] = std::minmax_element(x.begin(), x.end());
    std::printf(R"("residual": %g, "min": %.15g, "max": %.15g, "converged": true})", residual, *low,
                *high);
  } else {
    std::printf(R"("converged": false})");
  }
  std::printf("\n");
}

void run_hypre(const std::vector<std::string>& words) {
  const std::map<std::string, decltype(&make_pfmg)> makers{
      {"BoomerAMG", make_boomeramg}, {"PFMG", make_pfmg}, {"SMG", make_smg}};
  if (words.size() < 3 || makers.count(words[2]) == 0) {
    throw std::invalid_argument(hypre_usage);
  }
  Settings settings;
  for (auto word = words.begin() + 3; word != words.end(); ++word) {
    settings[word->substr(0, word->find('='))] = std::stod(word->substr(word->find('=') + 1));
  }
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const HostSystem system = read_system(words[0]);
  const auto make = makers.at(words[2]);
  time_hypre(system, *make(system, settings, rank, ranks), std::stod(words[1]), rank);
}

} // namespace
} // namespace anisoflux::bench

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  try {
#ifdef HYPRE_USING_GPU
    throw std::runtime_error("bench_hypre passes host arrays: link it to a hypre for CPUs");
#endif
    HYPRE_Init();
    anisoflux::bench::run_hypre({argv + 1, argv + argc});
    HYPRE_Finalize();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return 0;
}
