#include "distributed/hypre_runtime.hpp"

#include "distributed/halo.hpp"
#include "distributed/hypre_system.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <iomanip>
#include <limits>

namespace anisoflux::detail {
namespace {

void start_hypre() {
#if HYPRE_RELEASE_NUMBER >= 22900
  if (HYPRE_Initialized() != 0) {
    return;
  }
  HYPRE_Initialize();
#if HYPRE_RELEASE_NUMBER >= 23100
  if constexpr (hypre_on_device) {
    HYPRE_DeviceInitialize();
    HYPRE_SetGpuAwareMPI(mpi_reads_views ? 1 : 0);
  }
#endif
#else
  // On a GPU, a second call would complain of the memory pools that it finds.
  [[maybe_unused]] static const HYPRE_Int status = HYPRE_Init();
#endif
}

} // namespace

HypreScope::HypreScope() {
  start_hypre();
  HYPRE_ClearAllErrors();
  HYPRE_GetMemoryLocation(&memory_before_);
  HYPRE_GetExecutionPolicy(&policy_before_);
  HYPRE_SetMemoryLocation(hypre_memory);
  HYPRE_SetExecutionPolicy(hypre_on_device ? HYPRE_EXEC_DEVICE : HYPRE_EXEC_HOST);
}

HypreScope::~HypreScope() {
  HYPRE_SetMemoryLocation(memory_before_);
  HYPRE_SetExecutionPolicy(policy_before_);
  HYPRE_ClearAllErrors(); // after a solve, the true residual shows what went wrong
}

void check_hypre_status(Communicator& communicator) {
  const auto status = static_cast<unsigned>(HYPRE_GetError());
  HYPRE_ClearAllErrors();
  if (const unsigned all = communicator.unite(status); all != 0) {
    throw Error(message("hypre failed to set up the linear solver, with status ", all));
  }
}

bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

void wait_for_hypre() {
  if constexpr (hypre_on_device) {
    Kokkos::fence();
  }
}

void require_hypre_can_number(double count, const char* items) {
  constexpr HYPRE_BigInt limit = std::numeric_limits<HYPRE_BigInt>::max();
  if (count >= static_cast<double>(limit)) {
    throw InputError(message(std::setprecision(15), "the problem is too large: it has ", count, ' ',
                             items, ", and this build of hypre can index ", limit,
                             sizeof(limit) < 8 ? "; link to one with 64-bit global indices" : ""));
  }
}

} // namespace anisoflux::detail
