#pragma once

#include <anisoflux/errors.hpp>

#include <string>

namespace anisoflux::detail {

/// The bytes of host memory that this process can still get: the least of the machine's memory and
/// the limits of its control groups, less what it holds already. Infinite if none can be read.
double available_memory();

/// The bytes that are free on Kokkos's GPU, or all that it has if its runtime cannot tell. Infinite
/// in a build for a CPU.
double available_device_memory();

/// Throws InputError if the GPU lacks `bytes`. `what` is the subject of the message.
void require_device_memory(double bytes, const std::string& what,
                           double (*available)() = available_device_memory);

/// The least memory limit on the control groups listed in `membership`, which has the form of
/// /proc/self/cgroup, and on their ancestors. `root` is where the hierarchies are mounted.
double control_group_limit(const std::string& membership, const std::string& root);

} // namespace anisoflux::detail
