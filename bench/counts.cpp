#include "counts.hpp"

#include <Kokkos_Core.hpp>

#include <algorithm>
#include <string_view>

namespace anisoflux::bench {
namespace {

Counts counted; // the hooks are plain functions

/// Kokkos's own scratch differs between its versions.
bool is_ours(std::string_view label) { return label.substr(0, 11) == "anisoflux::"; }

void count_launch(const char* label, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  counted.kernel_launches += is_ours(label) ? 1 : 0;
}

template <int Sign>
void count_bytes(Kokkos_Profiling_SpaceHandle /*space*/, const char* label, const void* /*data*/,
                 std::uint64_t size) {
  counted.bytes += is_ours(label) ? Sign * static_cast<std::int64_t>(size) : 0;
  counted.peak_bytes = std::max(counted.peak_bytes, counted.bytes);
}

} // namespace

const Counts& start_counting() {
  namespace tools = Kokkos::Tools::Experimental;
  counted = {};
  tools::set_begin_parallel_for_callback(count_launch);
  tools::set_begin_parallel_reduce_callback(count_launch);
  tools::set_begin_parallel_scan_callback(count_launch);
  tools::set_allocate_data_callback(count_bytes<1>);
  tools::set_deallocate_data_callback(count_bytes<-1>);
  return counted;
}

} // namespace anisoflux::bench
