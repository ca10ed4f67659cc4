#include "linalg/storage.hpp"

namespace anisoflux::detail {

template <class Real>
Array<Real> make_vector(const ExecutionSpace& space, const char* label, Index rows) {
  const Index padded = slice_count(rows) * slice_rows;
  const auto vector = allocate<Real>(space, label, padded);
  for_each(
      space, "anisoflux::linalg::clear", padded, KOKKOS_LAMBDA(Index i) { vector(i) = 0; });
  return vector;
}

template Array<float> make_vector(const ExecutionSpace&, const char*, Index);
template Array<double> make_vector(const ExecutionSpace&, const char*, Index);

} // namespace anisoflux::detail
