#include "distributed/hypre_system.hpp"

#include "linalg/matrix/vectors.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <HYPRE.h>
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <limits>
#include <numeric>

namespace anisoflux::detail {
namespace {

static_assert(std::is_same_v<HYPRE_Complex, double>, "hypre must be built for real doubles");

/// It is never finalised: the host code may be using it too.
void start_hypre() {
#if HYPRE_RELEASE_NUMBER >= 22900
  if (HYPRE_Initialized() == 0) {
    HYPRE_Initialize();
  }
#else
  HYPRE_Init();
#endif
  HYPRE_ClearAllErrors();
}

struct GlobalRow {
  std::vector<HYPRE_BigInt> columns;
  std::vector<double> values;
};

/// The outermost ghosts may hold a merged volume in several parts, whose entries are summed.
void read_row(const OwnRows& rows, Index row, GlobalRow& result) {
  const auto end = rows.first + static_cast<std::int64_t>(rows.own->size());
  result.columns.clear();
  result.values.clear();
  for (Index entry = rows.columns.offsets[row]; entry < rows.columns.offsets[row + 1]; ++entry) {
    const auto column = static_cast<HYPRE_BigInt>((*rows.numbers)[rows.columns.items[entry]]);
    const auto same = column >= rows.first && column < end
                          ? result.columns.end()
                          : std::find(result.columns.begin(), result.columns.end(), column);
    if (same == result.columns.end()) {
      result.columns.push_back(column);
      result.values.push_back(rows.values[entry]);
    } else {
      result.values[same - result.columns.begin()] += rows.values[entry];
    }
  }
}

} // namespace

void require_hypre_can_number(double count, const char* items) {
  constexpr HYPRE_BigInt limit = std::numeric_limits<HYPRE_BigInt>::max();
  if (count >= static_cast<double>(limit)) {
    throw InputError(message(std::setprecision(15), "the problem is too large: it has ", count, ' ',
                             items, ", and this build of hypre can index ", limit,
                             sizeof(limit) < 8 ? "; link to one with 64-bit global indices" : ""));
  }
}

struct HypreSystem::Objects {
  HYPRE_IJMatrix matrix = nullptr;
  HYPRE_IJVector rhs = nullptr;
  HYPRE_IJVector solution = nullptr;
  HYPRE_Solver multigrid = nullptr;
  HYPRE_Solver cg = nullptr;
  HYPRE_Solver gmres = nullptr;
  /// Parts of the first three.
  HYPRE_ParCSRMatrix a = nullptr;
  HYPRE_ParVector b = nullptr;
  HYPRE_ParVector x = nullptr;
  std::vector<HYPRE_BigInt> rows;

  ~Objects() {
    int finished = 0;
    MPI_Finalized(&finished);
    const auto destroy = [&](auto object, auto function) {
      if (object != nullptr && finished == 0) {
        function(object);
      }
    };
    destroy(cg, HYPRE_ParCSRPCGDestroy);
    destroy(gmres, HYPRE_ParCSRGMRESDestroy);
    destroy(multigrid, HYPRE_BoomerAMGDestroy);
    destroy(solution, HYPRE_IJVectorDestroy);
    destroy(rhs, HYPRE_IJVectorDestroy);
    destroy(matrix, HYPRE_IJMatrixDestroy);
  }
};

HypreSystem::HypreSystem(Communicator& communicator, OwnRows rows, const LinearOptions& options,
                         int dimension)
    : communicator_(&communicator), objects_(std::make_unique<Objects>()) {
  start_hypre();
  fill_matrix(rows);
  rows = {}; // the peak of memory is yet to come
  check_status();
  set_up_solver(options, dimension);
  check_status();
}

HypreSystem::~HypreSystem() = default;

void HypreSystem::fill_matrix(const OwnRows& rows) {
  Objects& objects = *objects_;
  const std::vector<Index>& own = *rows.own;
  const auto first = static_cast<HYPRE_BigInt>(rows.first);
  const auto last = static_cast<HYPRE_BigInt>(first + own.size()) - 1;
  objects.rows.resize(own.size());
  std::iota(objects.rows.begin(), objects.rows.end(), first);

  // With exact sizes, hypre writes the entries in place.
  std::vector<HYPRE_Int> inner(own.size());
  std::vector<HYPRE_Int> outer(own.size());
  GlobalRow row;
  double largest = 0;
  for (std::size_t k = 0; k < own.size(); ++k) {
    read_row(rows, own[k], row);
    for (std::size_t j = 0; j < row.columns.size(); ++j) {
      ++(row.columns[j] >= first && row.columns[j] <= last ? inner : outer)[k];
      largest = std::isfinite(row.values[j]) ? std::max(largest, std::fabs(row.values[j]))
                                             : std::numeric_limits<double>::infinity();
    }
    nonzeros_ += inner[k] + outer[k];
  }
  largest = communicator_->max(largest);
  if (!std::isfinite(largest)) {
    throw InputError("the matrix is not finite: the coefficients are beyond double precision");
  }
  scale_ = 1 / power_of_two_near(largest);

  MPI_Comm handle = communicator_->checked_handle();
  HYPRE_IJMatrixCreate(handle, first, last, first, last, &objects.matrix);
  HYPRE_IJMatrixSetObjectType(objects.matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixSetDiagOffdSizes(objects.matrix, inner.data(), outer.data());
  HYPRE_IJMatrixInitialize_v2(objects.matrix, HYPRE_MEMORY_HOST);
  for (std::size_t k = 0; k < own.size(); ++k) {
    read_row(rows, own[k], row);
    for (double& value : row.values) {
      value *= scale_;
    }
    auto count = static_cast<HYPRE_Int>(row.columns.size());
    HYPRE_IJMatrixSetValues(objects.matrix, 1, &count, &objects.rows[k], row.columns.data(),
                            row.values.data());
  }
  HYPRE_IJMatrixAssemble(objects.matrix);
  void* part = nullptr;
  HYPRE_IJMatrixGetObject(objects.matrix, &part);
  objects.a = static_cast<HYPRE_ParCSRMatrix>(part);

  const auto make_vector = [&](HYPRE_IJVector& vector) {
    HYPRE_IJVectorCreate(handle, first, last, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize_v2(vector, HYPRE_MEMORY_HOST);
    HYPRE_IJVectorAssemble(vector);
    HYPRE_IJVectorGetObject(vector, &part);
    return static_cast<HYPRE_ParVector>(part);
  };
  objects.b = make_vector(objects.rhs);
  objects.x = make_vector(objects.solution);
}

void HypreSystem::set_up_solver(const LinearOptions& options, int dimension) {
  Objects& objects = *objects_;
  MPI_Comm handle = communicator_->checked_handle();
  HYPRE_PtrToParSolverFcn apply = HYPRE_ParCSRDiagScale;
  HYPRE_PtrToParSolverFcn prepare = HYPRE_ParCSRDiagScaleSetup;
  if (options.preconditioner == Preconditioner::amg) {
    HYPRE_BoomerAMGCreate(&objects.multigrid);
    HYPRE_BoomerAMGSetMaxIter(objects.multigrid, 1);
    HYPRE_BoomerAMGSetTol(objects.multigrid, 0);
    HYPRE_BoomerAMGSetStrongThreshold(objects.multigrid, dimension < 3 ? 0.25 : 0.5);
    apply = HYPRE_BoomerAMGSolve;
    prepare = HYPRE_BoomerAMGSetup;
  }
  const bool is_preconditioned = options.preconditioner != Preconditioner::none;
  if (options.method == Method::cg) {
    HYPRE_ParCSRPCGCreate(handle, &objects.cg);
    HYPRE_ParCSRPCGSetTwoNorm(objects.cg, 1);
    if (is_preconditioned) {
      HYPRE_ParCSRPCGSetPrecond(objects.cg, apply, prepare, objects.multigrid);
    }
    HYPRE_ParCSRPCGSetup(objects.cg, objects.a, objects.b, objects.x);
  } else {
    HYPRE_ParCSRGMRESCreate(handle, &objects.gmres);
    HYPRE_ParCSRGMRESSetKDim(objects.gmres, std::min(options.restart, options.max_iterations));
    if (is_preconditioned) {
      HYPRE_ParCSRGMRESSetPrecond(objects.gmres, apply, prepare, objects.multigrid);
    }
    HYPRE_ParCSRGMRESSetup(objects.gmres, objects.a, objects.b, objects.x);
  }
}

void HypreSystem::check_status() {
  const auto status = static_cast<unsigned>(HYPRE_GetError());
  HYPRE_ClearAllErrors();
  if (const unsigned all = communicator_->unite(status); all != 0) {
    throw Error(message("hypre failed to set up the linear solver, with status ", all));
  }
}

int HypreSystem::solve(std::vector<double>& vector, double tolerance, int max_iterations) {
  Objects& objects = *objects_;
  const auto count = static_cast<HYPRE_Int>(objects.rows.size());
  HYPRE_IJVectorSetValues(objects.rhs, count, objects.rows.data(), vector.data());
  HYPRE_ParVectorSetConstantValues(objects.x, 0);
  communicator_->checked_handle();
  HYPRE_Int iterations = 0;
  if (objects.cg != nullptr) {
    HYPRE_ParCSRPCGSetTol(objects.cg, tolerance);
    HYPRE_ParCSRPCGSetMaxIter(objects.cg, max_iterations);
    HYPRE_ParCSRPCGSolve(objects.cg, objects.a, objects.b, objects.x);
    HYPRE_ParCSRPCGGetNumIterations(objects.cg, &iterations);
  } else {
    HYPRE_ParCSRGMRESSetTol(objects.gmres, tolerance);
    HYPRE_ParCSRGMRESSetMaxIter(objects.gmres, max_iterations);
    HYPRE_ParCSRGMRESSolve(objects.gmres, objects.a, objects.b, objects.x);
    HYPRE_ParCSRGMRESGetNumIterations(objects.gmres, &iterations);
  }
  HYPRE_ClearAllErrors(); // the true residual shows what went wrong
  HYPRE_IJVectorGetValues(objects.solution, count, objects.rows.data(), vector.data());
  for (double& value : vector) {
    value *= scale_;
  }
  return static_cast<int>(iterations);
}

} // namespace anisoflux::detail
