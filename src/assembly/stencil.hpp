#pragma once

#include "mesh/geometry.hpp"
#include "problem/tensors.hpp"

namespace anisoflux::detail {

/// The pairs of faces that a cell's local matrix can couple, under any tensor of the declared
/// shape.
///
/// All pairs can, except in a right prism, such as a rectangle. Its two caps are not coupled with
/// its sides if their normal is a principal axis of every such tensor. In some schemes the
/// coupling between the two caps cancels too.
struct Stencil {
  /// For each entry of `cell_faces`: 0, or a label that two caps share, negative if their normal
  /// is a principal axis. If it is empty, all faces are coupled.
  Array<const std::int8_t> caps{};
  bool caps_cancel = false;

  /// `a` and `b` are entries of one cell. Eliminating a side couples the caps again, through it.
  KOKKOS_FUNCTION bool couples(Index a, Index b, bool after_elimination = false) const {
    if (caps.extent(0) == 0 || a == b) {
      return true;
    }
    if (caps(a) != 0 && caps(a) == caps(b)) {
      return !caps_cancel || (after_elimination && caps(a) > 0);
    }
    return caps(a) >= 0 && caps(b) >= 0;
  }
};

/// Labels the caps of the given cells of an admissible mesh. Empty if there are none.
Array<const std::int8_t> find_caps(const ExecutionSpace& space, const Geometry& geometry,
                                   const Array<const Index>& cells, TensorShape shape);

} // namespace anisoflux::detail
