#include "cli/runtime.hpp"

#include <fmt/core.h>

#include <unistd.h>
#ifdef __linux__
#include <sched.h>
#include <sys/auxv.h>
#endif

#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace anisoflux::cli {
namespace {

std::atomic<bool> interrupt_received{false};

void note_interrupt(int /*signal*/) { interrupt_received = true; }

#ifdef __linux__
void respect_cpu_quota() {
  const double quota = cpu_quota();
  cpu_set_t allowed{};
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0 && quota < CPU_COUNT(&allowed)) {
    setenv("OMP_NUM_THREADS", fmt::format("{}", std::ceil(quota)).c_str(), 0);
  }
}
#endif

} // namespace

double cpu_quota() {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period)) {
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_quota_us") >> quota;
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

void prepare_threads([[maybe_unused]] char** arguments) {
  // Kokkos advises binding threads, which would put every copy of the program on the same cores.
  setenv("KOKKOS_DISABLE_WARNINGS", "1", 0);
#ifdef __linux__
  for (const char* name :
       {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY", "OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"}) {
    if (std::getenv(name) != nullptr) {
      return;
    }
  }
  std::error_code failure;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", failure);
  const bool started_by_loader = getauxval(AT_BASE) == 0;
  if (failure || started_by_loader) {
    return;
  }
  respect_cpu_quota();
  // By default a waiting thread spins for milliseconds, often on the core that the thread it waits
  // for needs. This is long enough to bridge the gap between two kernels.
  setenv("GOMP_SPINCOUNT", "10000", 0);
  execv(program.c_str(), arguments); // if it fails, the defaults will do
#endif
}

void defer_interrupts() {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) {
    sigaction(signal, &action, nullptr);
  }
}

void throw_if_interrupted() {
  if (interrupt_received) {
    throw Interrupted();
  }
}

} // namespace anisoflux::cli
