#pragma once

// Prefetches for the kernels that take the cells or faces in order. They read a dozen arrays, each
// back and forth within a window, and a CPU's own prefetcher cannot follow that.

#include "assembly/local_matrices.hpp"
#include "support/cpu_hints.hpp"

namespace anisoflux::detail {

/// For `half_face`. Returns one of the cell's faces.
KOKKOS_FORCEINLINE_FUNCTION Index read_ahead_of_faces(const Geometry& geometry, Index cell) {
  const Index* const faces = geometry.cell_faces.data() + geometry.offsets(cell);
  read_ahead(faces, 1024);
  read_ahead(&geometry.face_cells(*faces, 0), 1024);
  read_ahead(&geometry.face_cells(*faces, 1), 1024);
  return *faces;
}

/// The same, and all the measures and coordinates.
KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of_geometry(const Geometry& geometry, Index cell,
                                                        int dimension) {
  const Index face = read_ahead_of_faces(geometry, cell);
  read_ahead(&geometry.volumes(cell), 1024);
  read_ahead(&geometry.areas(face), 2048);
  for (int i = 0; i < dimension; ++i) {
    read_ahead(&geometry.points(cell, i), 2048);
    read_ahead(&geometry.normals(face, i), 2048);
    read_ahead(&geometry.face_centroids(face, i), 2048);
  }
}

/// The memory that lies `bytes` past the whole record of a cell's local matrix.
KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of_local(const LocalMatrices& matrices, Index cell,
                                                     std::uintptr_t bytes = 16384) {
  if (runs_on_host && cell + 1 < matrices.offsets.extent_int(0)) {
    const Index start = matrices.offsets(cell);
    read_ahead_of(matrices.data.data() + start, matrices.offsets(cell + 1) - start, bytes);
  }
}

} // namespace anisoflux::detail
