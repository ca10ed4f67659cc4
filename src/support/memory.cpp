#include "support/memory.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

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

} // namespace anisoflux::detail

void anisoflux::require_memory(double bytes, const std::string& what) {
  // Small problems come in thousands, and should not pay for reading the limits.
  constexpr double always_granted = 1e6;
  if (bytes <= always_granted) {
    return;
  }
  if (const double available = detail::available_memory(); bytes > available) {
    throw InputError(detail::message(std::fixed, std::setprecision(2), what, " needs about ",
                                     bytes / 1e9, " GB of memory, and this process can have ",
                                     available / 1e9, " GB: use a coarser mesh or more machines"));
  }
}
