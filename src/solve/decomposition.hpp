#pragma once

#include "linalg/linear_engine.hpp"
#include "mesh/control_volumes.hpp"
#include "mesh/mesh_data.hpp"
#include "schemes/scheme.hpp"
#include "support/ranks.hpp"

#include <memory>

namespace anisoflux::detail {

/// How a mesh and its linear system are divided among the ranks. This base class is the case of a
/// single process.
class Decomposition : public Ranks {
public:
  /// Throws InputError unless the mesh is this rank's.
  virtual void require_own(const Mesh& /*mesh*/) const {}
  /// Throws InputError unless each ghost has its owner's tensor.
  virtual void require_shared(const Tensors& /*tensors*/) {}

  /// Gives the ghosts, and their faces, their owners' results.
  virtual void share(const Array<double>& /*values*/, const Table<double>& /*gradients*/,
                     const Array<double>& /*fluxes*/) {}

  /// The same for one value a cell.
  virtual void share_cells(const Array<double>& /*values*/) {}

  /// Learns which of the mesh's connected pieces continue on other ranks. `piece_of_cell` is
  /// negative for cells left out. `pins` holds a cell of each piece, and must come to hold the same
  /// cell on all ranks for a whole piece, or `no_cell` where this piece of it lacks that cell.
  virtual void link_pieces(const Array<const Index>& /*piece_of_cell*/,
                           const Array<Index>& /*pins*/) {}
  /// Replaces each piece's sum by that of the whole piece.
  virtual void sum_over_pieces(const Array<double>& /*sums*/) {}

  /// The engine takes this rank's whole matrix, and leaves a value in every unknown, ghosts too.
  virtual std::unique_ptr<LinearEngine> make_engine(const ExecutionSpace& space,
                                                    const LinearOptions& options,
                                                    const ControlVolumes& /*volumes*/,
                                                    const UnknownSites& /*sites*/) {
    return make_linear_engine(space, options);
  }

  /// The same for a second system, with an unknown in each cell, that `size_of` does not count.
  virtual std::unique_ptr<LinearEngine> make_cell_engine(const ExecutionSpace& space,
                                                         const LinearOptions& options,
                                                         const Mesh& /*mesh*/) {
    return make_linear_engine(space, options);
  }

  /// Of the whole system, once its engine is set up.
  virtual SystemSize size_of(const Discretization& discretization) { return discretization.size(); }
};

} // namespace anisoflux::detail
