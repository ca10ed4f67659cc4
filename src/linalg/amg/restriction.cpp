#include "linalg/amg/restriction.hpp"

namespace anisoflux::detail {

Restriction make_restriction(const ExecutionSpace& space, const Prolongation& prolongation,
                             Target target) {
  const Index fine = prolongation.rows.extent_int(0);
  const Index coarse = prolongation.coarse_count;
  if (target == Target::cpu) {
    return {transpose_entries<float>(space, prolongation, fine, coarse, target)};
  }
  const auto rows = transpose_entries<double>(space, prolongation, fine, coarse, target);
  const auto values = allocate<float>(space, "anisoflux::linalg::restriction", rows.values.size());
  for_each(
      space, "anisoflux::linalg::narrow_weights", values.extent_int(0),
      KOKKOS_LAMBDA(Index k) { values(k) = static_cast<float>(rows.values(k)); });
  return {{rows.offsets, rows.columns, values},
          rows.values,
          {KkSpmv<float>(rows.offsets, rows.columns, values, fine),
           KkSpmv<double>(rows.offsets, rows.columns, rows.values, fine)}};
}

template <class Real>
void restrict_to(const ExecutionSpace& space, const Restriction& restriction,
                 const Array<const Real>& fine, const Array<Real>& coarse) {
  if (const auto& product = std::get<KkSpmv<Real>>(restriction.products)) {
    product.multiply(space, 1, fine, coarse);
    return;
  }
  const Transposed<float> rows{restriction.offsets, restriction.columns, restriction.values};
  for_each(
      space, "anisoflux::linalg::restrict", rows.offsets.extent_int(0) - 1,
      KOKKOS_LAMBDA(Index row) {
        const Index* columns = rows.columns.data();
        const float* weights = rows.values.data();
        const Real* values = fine.data();
        const std::int64_t end = rows.offsets(row + 1);
        std::int64_t k = rows.offsets(row);
        Real even = 0; // two chains of additions hide their latency
        Real odd = 0;
        for (; k + 4 <= end; k += 4) {
          read_ahead(columns + k);
          read_ahead(weights + k);
          even += weights[k] * values[columns[k]] + weights[k + 2] * values[columns[k + 2]];
          odd += weights[k + 1] * values[columns[k + 1]] + weights[k + 3] * values[columns[k + 3]];
        }
        for (; k < end; ++k) {
          even += weights[k] * values[columns[k]];
        }
        coarse(row) = even + odd;
      });
}

template void restrict_to(const ExecutionSpace&, const Restriction&, const Array<const float>&,
                          const Array<float>&);
template void restrict_to(const ExecutionSpace&, const Restriction&, const Array<const double>&,
                          const Array<double>&);

} // namespace anisoflux::detail
