#include "cli/processes.hpp"

#include "cli/distribution.hpp"
#include "cli/runtime.hpp"

#include <unistd.h>

#include <cstdlib>

namespace anisoflux::cli {
namespace {

/// How many ranks a launcher started with this one, or 0 if none did.
long launched_ranks() {
  const bool is_pmix_step = std::getenv("PMIX_RANK") != nullptr;
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                           is_pmix_step ? "SLURM_STEP_NUM_TASKS" : ""}) {
    if (const char* value = std::getenv(name)) {
      return std::strtol(value, nullptr, 10);
    }
  }
  return 0;
}

void hand_over_to_mpi(char** arguments) {
  // Before main, hypre's BLAS would start a thread for every core, on every rank.
  setenv("OPENBLAS_NUM_THREADS", "1", 0);
  std::error_code failure;
  auto program = std::filesystem::read_symlink("/proc/self/exe", failure);
  if (failure) {
    program = arguments[0];
  }
  program.replace_filename("anisoflux-mpi");
  execvp(program.c_str(), arguments);
  // Otherwise each rank would solve the whole case, and all write the same files.
  if (launched_ranks() > 1) {
    throw Error("a run on several ranks needs " + program.string() +
                ", which cannot be started: build with MPI, hypre and METIS");
  }
}

} // namespace

ProcessSession::ProcessSession(char** arguments) {
  if (launched_ranks() > 0) {
    hand_over_to_mpi(arguments);
  }
  prepare_threads(arguments);
}

ProcessSession::~ProcessSession() = default;

Processes processes() { return {}; }

void run_together(const std::function<void()>& work) { work(); }

std::vector<std::filesystem::path> vtu_files(const std::filesystem::path& path) { return {path}; }

std::shared_ptr<const Distribution> distribute(const Box& box) { return distribute(make_box(box)); }

std::shared_ptr<const Distribution> distribute(const Mesh& whole) {
  return std::make_shared<Distribution>(whole);
}

} // namespace anisoflux::cli
