// bench_hypre SYSTEM STRENGTH AGGRESSIVE_LEVELS: times PCG with BoomerAMG, and prints JSON.

#include "system_file.hpp"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <mpi.h>

#include <cstdio>
#include <numeric>

namespace anisoflux::bench {
namespace {

/// This rank's share of the system, in hypre's types.
class HypreSystem {
public:
  HypreSystem(const HostSystem& system, Index begin, Index end) : rows_(end - begin) {
    std::iota(rows_.begin(), rows_.end(), begin);
    std::vector<HYPRE_Int> lengths;
    for (Index row = begin; row < end; ++row) {
      lengths.push_back(system.offsets[row + 1] - system.offsets[row]);
    }
    const std::vector<HYPRE_BigInt> columns(system.columns.begin() + system.offsets[begin],
                                            system.columns.begin() + system.offsets[end]);
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, begin, end - 1, begin, end - 1, &matrix_);
    HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(matrix_, lengths.data());
    HYPRE_IJMatrixInitialize(matrix_);
    HYPRE_IJMatrixSetValues(matrix_, end - begin, lengths.data(), rows_.data(), columns.data(),
                            system.values.data() + system.offsets[begin]);
    HYPRE_IJMatrixAssemble(matrix_);
    HYPRE_IJMatrixGetObject(matrix_, reinterpret_cast<void**>(&a));
    rhs_ = make_vector(begin, end, system.rhs.data() + begin, b);
    solution_ = make_vector(begin, end, std::vector<double>(rows_.size()).data(), x);
  }
  HypreSystem(const HypreSystem&) = delete;
  HypreSystem& operator=(const HypreSystem&) = delete;
  ~HypreSystem() {
    HYPRE_IJVectorDestroy(solution_);
    HYPRE_IJVectorDestroy(rhs_);
    HYPRE_IJMatrixDestroy(matrix_);
  }

  void read_solution(double* own) const {
    HYPRE_IJVectorGetValues(solution_, HYPRE_Int(rows_.size()), rows_.data(), own);
  }

  HYPRE_ParCSRMatrix a{};
  HYPRE_ParVector b{};
  HYPRE_ParVector x{};

private:
  HYPRE_IJVector make_vector(Index begin, Index end, const double* values,
                             HYPRE_ParVector& object) const {
    HYPRE_IJVector vector{};
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, begin, end - 1, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_IJVectorSetValues(vector, end - begin, rows_.data(), values);
    HYPRE_IJVectorAssemble(vector);
    HYPRE_IJVectorGetObject(vector, reinterpret_cast<void**>(&object));
    return vector;
  }

  std::vector<HYPRE_BigInt> rows_;
  HYPRE_IJMatrix matrix_{};
  HYPRE_IJVector rhs_{};
  HYPRE_IJVector solution_{};
};

double common_time() {
  MPI_Barrier(MPI_COMM_WORLD);
  return MPI_Wtime();
}

void time_hypre(const HostSystem& system, double strength, int aggressive_levels) {
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const auto rows = static_cast<std::int64_t>(system.rhs.size());
  const auto begin = static_cast<Index>(rows * rank / ranks);
  const auto end = static_cast<Index>(rows * (rank + 1) / ranks);
  const HypreSystem hypre(system, begin, end);

  HYPRE_Solver amg{};
  HYPRE_BoomerAMGCreate(&amg);
  HYPRE_BoomerAMGSetStrongThreshold(amg, strength);
  HYPRE_BoomerAMGSetAggNumLevels(amg, aggressive_levels);
  HYPRE_BoomerAMGSetTol(amg, 0);
  HYPRE_BoomerAMGSetMaxIter(amg, 1);
  HYPRE_Solver pcg{};
  HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &pcg);
  HYPRE_ParCSRPCGSetTol(pcg, system.tolerance);
  HYPRE_ParCSRPCGSetTwoNorm(pcg, 1);
  HYPRE_ParCSRPCGSetMaxIter(pcg, 300);
  HYPRE_PCGSetRecomputeResidual(pcg, 1); // stops on the true residual
  HYPRE_ParCSRPCGSetPrecond(pcg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg);

  const double start = common_time();
  HYPRE_ParCSRPCGSetup(pcg, hypre.a, hypre.b, hypre.x);
  const double ready = common_time();
  HYPRE_ParCSRPCGSolve(pcg, hypre.a, hypre.b, hypre.x);
  const double done = common_time();

  HYPRE_Int iterations = 0;
  HYPRE_ParCSRPCGGetNumIterations(pcg, &iterations);
  HYPRE_ParCSRPCGDestroy(pcg);
  HYPRE_BoomerAMGDestroy(amg);
  std::vector<double> x(rows);
  hypre.read_solution(x.data() + begin);
  MPI_Allreduce(MPI_IN_PLACE, x.data(), int(rows), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  if (rank == 0) {
    std::printf("{\"version\": \"%s\", \"iterations\": %d, \"residual\": %g, \"setup\": %g, "
                "\"solve\": %g}\n",
                HYPRE_RELEASE_VERSION, int(iterations), true_residual(system, x), ready - start,
                done - ready);
  }
}

} // namespace
} // namespace anisoflux::bench

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  try {
    if (argc != 4) {
      throw std::invalid_argument("usage: bench_hypre SYSTEM STRENGTH AGGRESSIVE_LEVELS");
    }
    HYPRE_Init();
    anisoflux::bench::time_hypre(anisoflux::bench::read_system(argv[1]), std::stod(argv[2]),
                                 std::stoi(argv[3]));
    HYPRE_Finalize();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return 0;
}
