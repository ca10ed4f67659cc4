#pragma once

// A build for checks, in which a CPU makes every choice that a GPU would.

#include <cstddef>

namespace anisoflux::detail {

#ifdef ANISOFLUX_EMULATE_GPU
inline constexpr bool emulates_gpu = true;
#else
inline constexpr bool emulates_gpu = false;
#endif

// Only that build defines these, in tests/emulation.
namespace emulation {

/// Fills memory with a pattern that is NaN in both precisions, and far out of range as an Index.
void poison(void* data, std::size_t bytes);

/// The host waits for the kernels launched so far.
void note_wait();

} // namespace emulation
} // namespace anisoflux::detail
