#pragma once

#include "mesh/box_layout.hpp"

namespace anisoflux::detail {

/// The arrays of a box, each built when first asked for. A solve in closed form needs few of them.
/// They are finished on return, so any execution space may read them.
class ImplicitBox {
public:
  ImplicitBox(const ExecutionSpace& space, const BoxGrid& grid)
      : space_(space), layout_(space, grid) {}

  const BoxLayout& layout() const { return layout_; }

  const Table<const double>& centres() const;
  const Array<const double>& measures() const;
  const Array<const int>& zero_tags() const;
  /// The arrays of a mesh on this box.
  MeshArrays complete(const MeshData& data) const;

private:
  /// Without tags and names.
  MeshArrays make_geometry() const;

  ExecutionSpace space_;
  BoxLayout layout_;
  OnDemand<Table<const double>> centres_;
  OnDemand<Array<const double>> measures_;
  OnDemand<Array<const int>> zero_tags_;
  OnDemand<MeshArrays> geometry_;
};

/// Sets the boundary faces of a box, and their tags.
void list_boundary(const ExecutionSpace& space, const BoxIndexing& box, MeshData& data);

} // namespace anisoflux::detail
