#pragma once

#include "mesh/quadrature.hpp"

#include <anisoflux/field.hpp>

#include <functional>

namespace anisoflux::detail {

/// What a Field's sampler gives at the quadrature points of some cells or faces.
struct Samples {
  /// The cells or faces, and where the points of each start.
  Array<const Index> items;
  Array<const Index> starts;

  // A row for each point.
  Array<Index> owners;
  Table<double> points;
  Array<Vec3> arms;
  Array<double> weights;
  Table<double> values;

  KOKKOS_FUNCTION Index item_count() const { return items.extent_int(0); }
  KOKKOS_FUNCTION Index point_count() const { return owners.extent_int(0); }
};

/// Samples the field, which must have a sampler, on the given items. It hands them to `take` in
/// batches of bounded size.
void sample_field(const ExecutionSpace& space, const Quadrature& quadrature, const Field& field,
                  MeshItems kind, const Array<const Index>& items,
                  const std::function<void(const Samples&)>& take);

} // namespace anisoflux::detail
