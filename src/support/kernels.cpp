#include "support/kernels.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace anisoflux::detail {

void prepare_memory([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
  if constexpr (emulates_gpu) {
    emulation::poison(data, bytes);
  }
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  if (runs_on_host && std::align(huge_page, huge_page, data, bytes) != nullptr) {
    // Only advice: a refusal costs time and nothing else.
    madvise(data, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
}

void fill(const ExecutionSpace& space, const Array<double>& array, double value) {
  for_each(
      space, "anisoflux::support::fill", array.extent_int(0),
      KOKKOS_LAMBDA(Index i) { array(i) = value; });
}

void fill(const ExecutionSpace& space, const Array<Index>& array, Index value) {
  for_each(
      space, "anisoflux::support::fill", array.extent_int(0),
      KOKKOS_LAMBDA(Index i) { array(i) = value; });
}

void copy(const ExecutionSpace& space, const Array<const double>& from, const Array<double>& to) {
  for_each(
      space, "anisoflux::support::copy", from.extent_int(0),
      KOKKOS_LAMBDA(Index i) { to(i) = from(i); });
}

Array<Index> first_numbers(const ExecutionSpace& space, const char* label, Index count) {
  auto numbers = allocate<Index>(space, label, count);
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index i) { numbers(i) = i; });
  return numbers;
}

Index counts_to_offsets(const ExecutionSpace& space, const Array<Index>& counts, const char* what) {
  const Index last = counts.extent_int(0) - 1;
  std::int64_t total = 0;
  Kokkos::parallel_scan(
      "anisoflux::support::offsets", Range(space, 0, last + 1),
      KOKKOS_LAMBDA(Index i, std::int64_t & offset, bool is_final) {
        const Index count = i < last ? counts(i) : 0;
        if (is_final) {
          counts(i) = static_cast<Index>(offset);
        }
        offset += count;
      },
      total);
  if (total > max_index) {
    throw InputError(message("the problem needs ", total, ' ', what, ", and one process can index ",
                             max_index, ": use a coarser mesh or more MPI ranks"));
  }
  return static_cast<Index>(total);
}

Array<Index> select(const ExecutionSpace& space, const char* label, const Array<Index>& flags) {
  const auto selected = allocate<Index>(space, label, counts_to_offsets(space, flags, "items"));
  for_each(
      space, "anisoflux::support::select", flags.extent_int(0) - 1, KOKKOS_LAMBDA(Index i) {
        if (flags(i + 1) > flags(i)) {
          selected(flags(i)) = i;
        }
      });
  return selected;
}

} // namespace anisoflux::detail
