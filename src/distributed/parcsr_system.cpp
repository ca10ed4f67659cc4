#include "distributed/hypre_runtime.hpp"
#include "distributed/hypre_system.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <HYPRE.h>
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>

#include <limits>

namespace anisoflux::detail {
namespace {

/// The rows that are copied for hypre at once. On the host few, so that the copy stays in the
/// cache; on a GPU all, so that the kernels are wide.
constexpr Index rows_in_a_batch = runs_on_host ? 4096 : max_index;

/// The entries of each own row in the rank's own columns, and in those of others.
struct RowLengths {
  Array<HYPRE_Int> inner;
  Array<HYPRE_Int> outer;
};

RowLengths measure_rows(const ExecutionSpace& space, const OwnRows& rows) {
  const char* const label = "anisoflux::mpi::row_lengths";
  const RowLengths lengths{allocate<HYPRE_Int>(space, label, rows.count()),
                           allocate<HYPRE_Int>(space, label, rows.count())};
  for_each(
      space, label, rows.count(), KOKKOS_LAMBDA(Index k) {
        HYPRE_Int inner = 0;
        HYPRE_Int outer = 0;
        rows.for_entries(k, [&](Index unknown, double /*value*/) {
          ++(rows.is_own(rows.numbers(unknown)) ? inner : outer);
        });
        lengths.inner(k) = inner;
        lengths.outer(k) = outer;
      });
  return lengths;
}

/// Sets `count` rows of `matrix`, from own row `begin` on.
void set_rows(const ExecutionSpace& space, const OwnRows& rows, const RowLengths& lengths,
              Index begin, Index count, HYPRE_IJMatrix matrix) {
  const char* const label = "anisoflux::mpi::rows_for_hypre";
  const auto numbers = allocate<HYPRE_BigInt>(space, label, count);
  const auto counts = allocate<HYPRE_Int>(space, label, count);
  const auto offsets = allocate<Index>(space, label, count + std::size_t{1});
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index k) {
        numbers(k) = static_cast<HYPRE_BigInt>(rows.first + begin + k);
        counts(k) = lengths.inner(begin + k) + lengths.outer(begin + k);
        offsets(k) = static_cast<Index>(counts(k));
      });
  const Index entries = counts_to_offsets(space, offsets, "matrix entries");
  const auto columns = allocate<HYPRE_BigInt>(space, label, entries);
  const auto values = allocate<double>(space, label, entries);
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index k) {
        Index entry = offsets(k);
        rows.for_entries(begin + k, [&](Index unknown, double value) {
          columns(entry) = static_cast<HYPRE_BigInt>(rows.numbers(unknown));
          values(entry++) = value;
        });
      });
  HYPRE_IJMatrixSetValues(matrix, count, HypreArray<HYPRE_Int>(space, counts).data(),
                          HypreArray<HYPRE_BigInt>(space, numbers).data(),
                          HypreArray<HYPRE_BigInt>(space, columns).data(),
                          HypreArray<double>(space, values).data());
}

/// The length of a GMRES cycle. hypre keeps one vector more than that in a single array, whose
/// entries it counts in a HYPRE_Int.
int checked_restart(Communicator& communicator, Index rows, const LinearOptions& options) {
  constexpr HYPRE_Int limit = std::numeric_limits<HYPRE_Int>::max();
  const double restart =
      min<double>(min(options.restart, options.max_iterations), communicator.sum(rows));
  const double most_rows = communicator.max(rows);
  if ((restart + 1) * most_rows > static_cast<double>(limit)) {
    throw InputError(message(
        "the problem is too large for hypre's GMRES: (restart + 1) × the unknowns of a rank is ",
        static_cast<std::int64_t>(restart) + 1, " × ", static_cast<std::int64_t>(most_rows),
        ", which overflows its index limit of ", limit, "; use more ranks or a lower restart"));
  }
  return static_cast<int>(restart);
}

class ParCsrSystem final : public HypreSystem {
public:
  ParCsrSystem(const ExecutionSpace& space, Communicator& communicator)
      : space_(space), communicator_(&communicator) {}

  void fill_matrix(const OwnRows& rows) {
    const auto first = static_cast<HYPRE_BigInt>(rows.first);
    const auto last = static_cast<HYPRE_BigInt>(rows.first + rows.count() - 1);
    const RowLengths lengths = measure_rows(space_, rows);
    HYPRE_IJMatrixCreate(communicator_->checked_handle(), first, last, first, last,
                         matrix_.place());
    HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
    {
      // With exact sizes, hypre writes the entries in place. On a GPU it sorts them instead.
      HypreArray<HYPRE_Int> inner(space_, lengths.inner);
      HypreArray<HYPRE_Int> outer(space_, lengths.outer);
      if (!hypre_on_device && rows.count() > 0) {
        HYPRE_IJMatrixSetDiagOffdSizes(matrix_, inner.data(), outer.data());
      }
      HYPRE_IJMatrixInitialize_v2(matrix_, hypre_memory);
    }
    for (Index begin = 0; begin < rows.count();) {
      const Index count = min(rows_in_a_batch, rows.count() - begin);
      set_rows(space_, rows, lengths, begin, count, matrix_);
      begin += count;
    }

    MPI_Comm handle = communicator_->checked_handle();
    HYPRE_IJMatrixAssemble(matrix_);
    void* part = nullptr;
    HYPRE_IJMatrixGetObject(matrix_, &part);
    a_ = static_cast<HYPRE_ParCSRMatrix>(part);
    const auto make_vector = [&](auto& vector) {
      HYPRE_IJVectorCreate(handle, first, last, vector.place());
      HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize_v2(vector, hypre_memory);
      HYPRE_IJVectorAssemble(vector);
      HYPRE_IJVectorGetObject(vector, &part);
      return static_cast<HYPRE_ParVector>(part);
    };
    b_ = make_vector(rhs_);
    x_ = make_vector(solution_);
  }

  /// On a GPU, BoomerAMG takes by itself the coarsening and the smoother that run there.
  void set_up_solver(const LinearOptions& options, int restart, int dimension) {
    MPI_Comm handle = communicator_->checked_handle();
    HYPRE_PtrToParSolverFcn apply = HYPRE_ParCSRDiagScale;
    HYPRE_PtrToParSolverFcn prepare = HYPRE_ParCSRDiagScaleSetup;
    if (options.preconditioner == Preconditioner::amg) {
      HYPRE_BoomerAMGCreate(multigrid_.place());
      HYPRE_BoomerAMGSetMaxIter(multigrid_, 1);
      HYPRE_BoomerAMGSetTol(multigrid_, 0);
      HYPRE_BoomerAMGSetStrongThreshold(multigrid_, dimension < 3 ? 0.25 : 0.5);
      apply = HYPRE_BoomerAMGSolve;
      prepare = HYPRE_BoomerAMGSetup;
    }
    const bool is_preconditioned = options.preconditioner != Preconditioner::none;
    if (options.method == Method::cg) {
      HYPRE_ParCSRPCGCreate(handle, cg_.place());
      HYPRE_ParCSRPCGSetTwoNorm(cg_, 1);
      if (is_preconditioned) {
        HYPRE_ParCSRPCGSetPrecond(cg_, apply, prepare, multigrid_);
      }
      HYPRE_ParCSRPCGSetup(cg_, a_, b_, x_);
    } else {
      HYPRE_ParCSRGMRESCreate(handle, gmres_.place());
      HYPRE_ParCSRGMRESSetKDim(gmres_, restart);
      if (is_preconditioned) {
        HYPRE_ParCSRGMRESSetPrecond(gmres_, apply, prepare, multigrid_);
      }
      HYPRE_ParCSRGMRESSetup(gmres_, a_, b_, x_);
    }
  }

  Progress solve(const Array<double>& vector, double tolerance, int max_iterations) override {
    const HypreScope scope;
    const HYPRE_Int count = vector.extent_int(0);
    HypreArray<double> values(space_, vector);
    communicator_->checked_handle();
    // No indices stand for the rank's rows in order. On a GPU, values arrive only by the assembly.
    HYPRE_IJVectorSetValues(rhs_, count, nullptr, values.data());
    HYPRE_IJVectorAssemble(rhs_);
    HYPRE_ParVectorSetConstantValues(x_, 0);
    HYPRE_Int iterations = 0;
    if (cg_ != nullptr) {
      HYPRE_ParCSRPCGSetTol(cg_, tolerance);
      HYPRE_ParCSRPCGSetMaxIter(cg_, max_iterations);
      HYPRE_ParCSRPCGSolve(cg_, a_, b_, x_);
      HYPRE_ParCSRPCGGetNumIterations(cg_, &iterations);
    } else {
      HYPRE_ParCSRGMRESSetTol(gmres_, tolerance);
      HYPRE_ParCSRGMRESSetMaxIter(gmres_, max_iterations);
      HYPRE_ParCSRGMRESSolve(gmres_, a_, b_, x_);
      HYPRE_ParCSRGMRESGetNumIterations(gmres_, &iterations);
    }
    HYPRE_ClearAllErrors();
    HYPRE_IJVectorGetValues(solution_, count, nullptr, values.data());
    values.keep();
    return {static_cast<int>(iterations)};
  }

private:
  ExecutionSpace space_;
  Communicator* communicator_;
  HypreObject<HYPRE_IJMatrix, HYPRE_IJMatrixDestroy> matrix_;
  HypreObject<HYPRE_IJVector, HYPRE_IJVectorDestroy> rhs_;
  HypreObject<HYPRE_IJVector, HYPRE_IJVectorDestroy> solution_;
  /// Parts of those three.
  HYPRE_ParCSRMatrix a_ = nullptr;
  HYPRE_ParVector b_ = nullptr;
  HYPRE_ParVector x_ = nullptr;
  HypreObject<HYPRE_Solver, HYPRE_BoomerAMGDestroy> multigrid_;
  HypreObject<HYPRE_Solver, HYPRE_ParCSRPCGDestroy> cg_;
  HypreObject<HYPRE_Solver, HYPRE_ParCSRGMRESDestroy> gmres_;
};

} // namespace

std::unique_ptr<HypreSystem> make_parcsr_system(const ExecutionSpace& space,
                                                Communicator& communicator, const OwnRows& rows,
                                                const LinearOptions& options, int dimension) {
  const int restart =
      options.method == Method::cg ? 0 : checked_restart(communicator, rows.count(), options);
  const HypreScope scope;
  auto system = std::make_unique<ParCsrSystem>(space, communicator);
  system->fill_matrix(rows);
  check_hypre_status(communicator);
  system->set_up_solver(options, restart, dimension);
  check_hypre_status(communicator);
  return system;
}

} // namespace anisoflux::detail
