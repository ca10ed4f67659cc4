#include "support/memory.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <Kokkos_Core.hpp>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <limits>

namespace anisoflux::detail {
namespace {

constexpr double no_memory_limit = std::numeric_limits<double>::infinity();

double least_limit_upwards(const std::string& mount, std::string group, const char* file_name) {
  double least = no_memory_limit;
  while (true) {
    std::ifstream file(message(mount, group, '/', file_name));
    file.imbue(std::locale::classic());
    // A group without a limit holds the word "max".
    if (double limit = 0; file >> limit) {
      least = std::min(least, limit);
    }
    const auto slash = group.rfind('/');
    if (slash == std::string::npos) {
      return least;
    }
    group.erase(slash);
  }
}

double resident_pages() {
  std::ifstream file("/proc/self/statm");
  file.imbue(std::locale::classic());
  double mapped = 0;
  double resident = 0;
  file >> mapped >> resident;
  return resident;
}

void require_within(double bytes, const std::string& what, double (*available)(),
                    const char* memory, const char* remedy) {
  // Small problems come in thousands, and should not pay for reading the limits.
  constexpr double always_granted = 1e6;
  if (bytes <= always_granted) {
    return;
  }
  if (const double room = available(); bytes > room) {
    throw InputError(message(std::fixed, std::setprecision(2), what, " needs about ", bytes / 1e9,
                             " GB of ", memory, ", and this process can have ", room / 1e9,
                             " GB: use a coarser mesh or more ", remedy));
  }
}

} // namespace

double control_group_limit(const std::string& membership, const std::string& root) {
  double least = no_memory_limit;
  std::ifstream file(membership);
  // Each line is number:controllers:path, and version 2 lists no controllers.
  for (std::string number, controllers, group; std::getline(file, number, ':') &&
                                               std::getline(file, controllers, ':') &&
                                               std::getline(file, group);) {
    if (controllers.empty()) {
      least = std::min(least, least_limit_upwards(root, group, "memory.max"));
    } else if (controllers.find("memory") != std::string::npos) {
      least =
          std::min(least, least_limit_upwards(root + "/memory", group, "memory.limit_in_bytes"));
    }
  }
  return least;
}

double available_memory() {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  const double limit = std::min(pages > 0 ? pages * page : no_memory_limit,
                                control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
  return std::max(0.0, limit - resident_pages() * page);
}

double available_device_memory() {
  if (!Kokkos::is_initialized()) {
    return no_memory_limit;
  }
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
  std::size_t free = 0;
  std::size_t total = 0;
#ifdef KOKKOS_ENABLE_CUDA
  const bool is_known = cudaMemGetInfo(&free, &total) == cudaSuccess;
#else
  const bool is_known = hipMemGetInfo(&free, &total) == hipSuccess;
#endif
  return is_known ? static_cast<double>(free) : no_memory_limit;
#elif defined(KOKKOS_ENABLE_SYCL)
  const sycl::device device = Kokkos::DefaultExecutionSpace().sycl_queue().get_device();
#if defined(SYCL_EXT_INTEL_DEVICE_INFO) && SYCL_EXT_INTEL_DEVICE_INFO >= 6
  if (device.has(sycl::aspect::ext_intel_free_memory)) {
    return static_cast<double>(device.get_info<sycl::ext::intel::info::device::free_memory>());
  }
#endif
  return static_cast<double>(device.get_info<sycl::info::device::global_mem_size>());
#else
  return no_memory_limit;
#endif
}

void require_device_memory(double bytes, const std::string& what, double (*available)()) {
  require_within(bytes, what, available, "device memory", "GPUs");
}

} // namespace anisoflux::detail

void anisoflux::require_memory(double bytes, const std::string& what, int processes) {
  detail::require_within(bytes * processes, what, detail::available_memory, "memory", "machines");
  detail::require_device_memory(bytes, what);
}
