#pragma once

#include "mesh/control_volumes.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::detail {

/// The faces inside merged control volumes. The scheme gives them no flux, but the caller's cells
/// must each balance.
class InnerFaces {
public:
  InnerFaces(const ExecutionSpace& space, const Mesh& mesh, const ControlVolumes& volumes);

  /// Takes each flux from the volume's value and gradient, then corrects those along a spanning
  /// tree of the volume, from the leaves in.
  void find_fluxes(const Terms& terms, const Fields& fields) const;

private:
  ExecutionSpace space_;
  Geometry geometry_;
  Array<const Index> volume_of_cell_;
  Array<const Index> offsets_;
  /// Each volume's cells, every one after its parent.
  Array<Index> order_;
  /// For each cell, the face to its parent.
  Array<Index> parent_faces_;
};

} // namespace anisoflux::detail
