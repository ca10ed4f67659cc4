#include "cli/processes.hpp"

#include "cli/mpi_world.hpp"
#include "cli/runtime.hpp"

#include <anisoflux/mpi_io.hpp>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <thread>

namespace anisoflux::cli {
namespace {

class Discard : public std::streambuf {
  int_type overflow(int_type c) override { return traits_type::not_eof(c); }
};

struct SessionState {
  std::unique_ptr<mpi::Communicator> world;
  int ranks_on_machine = 1;
  Discard discard;
  std::streambuf* output = nullptr;
  std::streambuf* errors = nullptr;
};

SessionState& session_state() {
  static SessionState state;
  return state;
}

/// An even share of the cores that the ranks on this machine may use, within this rank's own.
int share_of_cores(MPI_Comm machine, int ranks) {
  double own = std::thread::hardware_concurrency();
  double all = own;
#ifdef __linux__
  cpu_set_t cores{};
  sched_getaffinity(0, sizeof(cores), &cores);
  own = CPU_COUNT(&cores);
  MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof(cores), MPI_BYTE, MPI_BOR, machine);
  all = std::min<double>(CPU_COUNT(&cores), cpu_quota());
#endif
  return std::max(1, static_cast<int>(std::min(own, all / ranks)));
}

} // namespace

ProcessSession::ProcessSession(char** /*arguments*/) {
  setenv("KOKKOS_DISABLE_WARNINGS", "1", 0);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  SessionState& state = session_state();
  state.world = std::make_unique<mpi::Communicator>(MPI_COMM_WORLD);
  state.output = std::cout.rdbuf();
  state.errors = std::cerr.rdbuf();
  if (state.world->rank() != 0) {
    std::cout.rdbuf(&state.discard);
    std::cerr.rdbuf(&state.discard);
  }

  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &state.ranks_on_machine);
  [[maybe_unused]] const int threads = share_of_cores(machine, state.ranks_on_machine);
  MPI_Comm_free(&machine);
#ifdef _OPENMP
  if (std::getenv("OMP_NUM_THREADS") == nullptr) {
    omp_set_num_threads(threads);
  }
#endif
}

ProcessSession::~ProcessSession() {
  SessionState& state = session_state();
  std::cout.rdbuf(state.output);
  std::cerr.rdbuf(state.errors);
  state.world.reset();
  // A launcher kills the other ranks when one exits with an error: let the first have its say.
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

const mpi::Communicator& world() { return *session_state().world; }

Processes processes() {
  return {world().size(), session_state().ranks_on_machine, world().rank() == 0};
}

void run_together(const std::function<void()>& work) { world().agree(work); }

std::vector<std::filesystem::path> vtu_files(const std::filesystem::path& path) {
  return mpi::vtu_files(path, world().rank());
}

} // namespace anisoflux::cli
