#include "assembly/local_matrices.hpp"

#include "support/memory.hpp"

namespace anisoflux::detail {

LocalMatrices allocate_local_matrices(const ExecutionSpace& space, const Geometry& geometry,
                                      const Array<const Index>& cells, bool dense,
                                      LocalMatrix::Column last_column, int stride,
                                      const Array<const bool>& is_factored) {
  const Index count = cells.extent_int(0);
  if (count == 0) {
    return {cells, {}, {}, stride, dense};
  }
  const int columns = max(geometry.dimension, last_column + 1);
  const Interleaving records = interleave(
      space, "anisoflux::assembly::size_local_matrices", count, stride,
      KOKKOS_LAMBDA(Index k) {
        const Index cell = cells(k);
        const std::int64_t faces = geometry.faces_of(cell);
        const std::int64_t width = is_factored.extent(0) != 0 && is_factored(cell)
                                       ? 1 + LocalMatrix::first_factor + geometry.dimension
                                       : (dense ? faces : 1) + columns;
        return faces * (width + geometry.dimension);
      },
      "entries in the cells' local matrices");
  if (runs_on_host) {
    require_memory(1.0 * records.size * sizeof(double), "the cells' local matrices");
  }

  const auto offsets =
      allocate<Index>(space, "anisoflux::assembly::local_offsets", geometry.cell_count);
  for_each(
      space, "anisoflux::assembly::place_local_matrices", count,
      KOKKOS_LAMBDA(Index k) { offsets(cells(k)) = records.start(k); });
  const auto data = allocate<double>(space, "anisoflux::assembly::local_matrices", records.size);
  return {cells, offsets, data, stride, dense, is_factored};
}

} // namespace anisoflux::detail
