#include "mesh/connected_pieces.hpp"

#include "mesh/control_volumes.hpp"

namespace anisoflux::detail {

Array<Index> connected_pieces(const ExecutionSpace& space, const Mesh& mesh,
                              const Array<const Index>& joins) {
  return pieces_joined_by(
      space, LeanGeometry(mesh), KOKKOS_LAMBDA(Index, const HalfFace& half) {
        return joins.extent(0) == 0 || joins(half.face) != 0;
      });
}

} // namespace anisoflux::detail
