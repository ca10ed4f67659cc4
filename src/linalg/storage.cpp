#include "linalg/storage.hpp"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace anisoflux::detail {

void advise_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  if (runs_on_host && std::align(huge_page, huge_page, data, bytes) != nullptr) {
    // Only advice: a refusal costs time and nothing else.
    madvise(data, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
}

template <class Real>
Array<Real> make_vector(const ExecutionSpace& space, const char* label, Index rows) {
  const Index padded = slice_count(rows) * slice_rows;
  const auto vector = allocate_large<Real>(space, label, padded);
  for_each(
      space, "anisoflux::linalg::clear", padded, KOKKOS_LAMBDA(Index i) { vector(i) = 0; });
  return vector;
}

template Array<float> make_vector(const ExecutionSpace&, const char*, Index);
template Array<double> make_vector(const ExecutionSpace&, const char*, Index);

} // namespace anisoflux::detail
