#pragma once

#include "schemes/egh_normal/box_scheme.hpp"

namespace anisoflux::detail {

template <int D, class Body> struct BoxWalk {
  /// Boxes of more dimensions have too few cells in a line.
  static constexpr int lanes = D <= 6 ? lanes_of<Pack> : 1;
  /// Fixed, so that which cells share a pack does not depend on the threads.
  static constexpr Index stretch = lanes == 1 ? 1 : 256;

  Body body;

  KOKKOS_FUNCTION void operator()(Index item) const {
    const BoxScheme& box = body.box;
    Index cell = item * stretch;
    const Index end = cell + min(Index{stretch}, box.indexing.cell_count - cell);
    while (cell < end) {
      Index position[D];
      box.locate(cell, position, D);
      if constexpr (lanes > 1) {
        if (position[0] > 0 && lanes < box.indexing.extents[0] - position[0] &&
            lanes <= end - cell) {
          body.template visit<Pack>(cell, position);
          cell += lanes;
          continue;
        }
      }
      body.template visit<double>(cell++, position);
    }
  }
};

/// Calls `body.visit<Number>(cell, position)` for all the cells of `body.box`. The cells of a Pack
/// follow each other along x, and all have both their neighbours along it.
template <int D, class Body>
void walk_box(const ExecutionSpace& space, const char* label, const Body& body) {
  using Walk = BoxWalk<D, Body>;
  for_each(space, label, (body.box.indexing.cell_count - 1) / Walk::stretch + 1, Walk{body});
}

} // namespace anisoflux::detail
