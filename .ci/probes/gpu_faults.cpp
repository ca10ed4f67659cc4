// Kernels that are right on one CPU thread with fresh memory, and wrong on a GPU. The argument
// names one, or is "none". The emulated-gpu lane must see a wrong answer from each fault.

#include "support/transfer.hpp"

#include <cstdio>
#include <string>

using namespace anisoflux;
using namespace anisoflux::detail;

namespace {

bool counts_up(const std::string& fault) {
  // So large that the system gives new pages, which hold zeros.
  constexpr Index count = 1 << 20;
  const ExecutionSpace space;
  const auto numbers = allocate<double>(space, "anisoflux::probe::numbers", count);
  if (fault != "uninitialised") {
    fill(space, numbers, 0);
  }
  const bool races = fault == "race";
  for_each(
      space, "anisoflux::probe::count_up", count,
      KOKKOS_LAMBDA(Index i) { numbers(i) += races && i > 0 ? numbers(i - 1) + 1 : i; });
  return to_host(space, numbers, count - 1) == count - 1;
}

} // namespace

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos;
  const bool is_right = argc == 2 && counts_up(argv[1]);
  std::puts(is_right ? "right answer" : "wrong answer");
  return is_right ? 0 : 1;
}
