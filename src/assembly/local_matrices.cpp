#include "assembly/local_matrices.hpp"

#include "support/memory.hpp"

namespace anisoflux::detail {

LocalMatrices allocate_local_matrices(const ExecutionSpace& space, const Geometry& geometry,
                                      const Array<const Index>& cells, bool dense,
                                      LocalMatrix::Column last_column, int stride) {
  const Index count = cells.extent_int(0);
  if (count == 0) {
    return {cells, {}, {}, stride, dense};
  }
  const int columns = max(geometry.dimension, last_column + 1);
  const Index slices = (count + stride - 1) / stride;
  const auto starts = allocate<Index>(space, "anisoflux::assembly::local_slices", slices + 1);
  for_each(
      space, "anisoflux::assembly::size_local_matrices", slices, KOKKOS_LAMBDA(Index slice) {
        int faces = 0;
        for (Index k = slice * stride; k < min(count, (slice + 1) * stride); ++k) {
          faces = max(faces, geometry.faces_of(cells(k)));
        }
        // Saturates, so that a monstrous cell is refused rather than wrapped round.
        const bool overflows = dense && 1.0 * stride * faces * (faces + 2.0 * columns) > max_index;
        starts(slice) = overflows
                            ? max_index
                            : stride * LocalMatrix::size(faces, geometry.dimension, columns, dense);
      });
  const Index size = counts_to_offsets(space, starts, "entries in the cells' local matrices");
  if (runs_on_host) {
    require_memory(1.0 * size * sizeof(double), "the cells' local matrices");
  }

  const auto offsets =
      allocate<Index>(space, "anisoflux::assembly::local_offsets", geometry.cell_count);
  if (count < geometry.cell_count) {
    fill(space, offsets, -1);
  }
  for_each(
      space, "anisoflux::assembly::place_local_matrices", count,
      KOKKOS_LAMBDA(Index k) { offsets(cells(k)) = starts(k / stride) + k % stride; });
  return {cells, offsets, allocate<double>(space, "anisoflux::assembly::local_matrices", size),
          stride, dense};
}

} // namespace anisoflux::detail
