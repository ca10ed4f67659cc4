#pragma once

// Neighbouring rows of a well-ordered matrix share most of their columns. A slice's *window* lists
// those columns once, its own rows first, and each entry then needs only a byte for its place
// there. A product reads the window's values from memory and picks from them in registers.
//
// That takes a processor which can permute 32 floats at once. On others, and in double precision,
// picking costs as much as reading did, and slices stay scattered.

#include "linalg/sliced_matrix.hpp"

#if defined(__AVX512F__) && !defined(KOKKOS_ENABLE_CUDA) && !defined(KOKKOS_ENABLE_HIP) &&         \
    !defined(KOKKOS_ENABLE_SYCL)
#define ANISOFLUX_HAS_WINDOWS

namespace anisoflux::detail {

/// Gives a window to each scattered slice that gains by one, and closes the gaps in `columns`.
/// Returns how much of that is then in use.
std::int64_t make_windows(const ExecutionSpace& space, const Rows& matrix,
                          const Array<Slice>& slices, const Array<Index>& columns);

/// A slice of A x. All pointers but `x` point to the slice's own part.
void multiply_windowed(const Slice& slice, const Index* columns, const float* values,
                       const float* row_sums, const float* x, const float* own, float* result);

} // namespace anisoflux::detail

#endif
