#pragma once

#include "distributed/subdomain.hpp"
#include "linalg/linear_engine.hpp"
#include "mesh/control_volumes.hpp"

#include <optional>

namespace anisoflux::detail {

/// Where the unknowns lie, if there is one in each cell of a box. A rank's rows then go through its
/// block with the first axis fastest.
struct BoxCells {
  std::vector<GridAxis> axes;
  Block block;
  /// The rank's cell of each unknown, or nothing if they are numbered alike.
  Array<const Index> cells;
  /// The number of each of the rank's cells in the whole box.
  std::shared_ptr<const std::vector<std::int64_t>> numbers;
};

/// Where a rank's unknowns stand in the whole system, whose rows go rank after rank.
struct Unknowns {
  /// The first row of each rank, and then the number of rows.
  std::vector<std::int64_t> starts;
  /// The row of each unknown.
  std::vector<std::int64_t> numbers;
  /// The unknowns whose rows are this rank's, in the order of those.
  std::vector<Index> own;
  std::optional<BoxCells> box{};
};

/// A volume belongs to the owner of its cell with the lowest number.
Unknowns number_volumes(const SubdomainData& subdomain, const ControlVolumes& volumes);

/// `faces` are those of `volumes.mesh` that carry unknowns, `block_size` each.
Unknowns number_faces(const SubdomainData& subdomain, const ControlVolumes& volumes,
                      const Array<const Index>& faces, int block_size);

HaloLists find_halo_unknowns(Communicator& communicator, const Unknowns& unknowns);

} // namespace anisoflux::detail
