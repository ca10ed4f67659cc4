#pragma once

#include "distributed/part.hpp"

#include <anisoflux/mpi.hpp>

namespace anisoflux::detail {

struct SubdomainData {
  std::shared_ptr<Communicator> communicator;
  ExecutionSpace space;
  Part part;
  Array<const bool> owned;
  Halo cells;
  /// A face belongs to the owner of its cell with the lower number.
  Halo faces;
  /// The received faces whose normal points the other way on their owner.
  Array<const Index> turned_faces;
  std::int64_t cell_count;
  double volume;
  /// The whole box, after distribute_box.
  std::optional<BoxGrid> box;
};

} // namespace anisoflux::detail
