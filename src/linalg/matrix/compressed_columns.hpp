#pragma once

// Compressed columns. Neighbouring rows of a well-ordered matrix share most of their columns. A
// compressed slice lists them once, its own rows first, and each entry holds only a byte for its
// place in that list. A product reads x at the listed columns, and picks from that in registers.
//
// That takes a processor which can permute 32 floats at once. On others, and in double precision,
// picking costs as much as reading did, and slices stay scattered.

#include "linalg/matrix/sliced_matrix.hpp"

#if defined(__AVX512F__) && !defined(KOKKOS_ENABLE_CUDA) && !defined(KOKKOS_ENABLE_HIP) &&         \
    !defined(KOKKOS_ENABLE_SYCL)
#define ANISOFLUX_COMPRESSES_COLUMNS

namespace anisoflux::detail {

/// Compresses each scattered slice that gains by it, and closes the gaps in `columns`.
/// Returns how much of that is then in use.
std::int64_t compress_columns(const ExecutionSpace& space, const Rows& matrix,
                              const Array<Slice>& slices, const Array<Index>& columns);

/// A slice of A x. All pointers but `x` point to the slice's own part.
void multiply_compressed(const Slice& slice, const Index* columns, const float* values,
                         const float* row_sums, const float* x, const float* own, float* result);

} // namespace anisoflux::detail

#endif

namespace anisoflux::detail {

#ifdef ANISOFLUX_COMPRESSES_COLUMNS
inline constexpr bool can_compress_columns = true;
#else
inline constexpr bool can_compress_columns = false;
#endif

} // namespace anisoflux::detail
