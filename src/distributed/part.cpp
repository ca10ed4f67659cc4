#include "distributed/part.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>

namespace anisoflux::detail {

Part make_part(MeshData mesh, std::vector<std::int64_t> numbers, std::vector<int> owners) {
  mesh.cell_numbers = std::make_shared<const std::vector<std::int64_t>>(std::move(numbers));
  return {mesh_of(std::make_shared<const MeshData>(std::move(mesh))), std::move(owners)};
}

void check_owners(const std::vector<int>& owners, Index cells, int ranks) {
  if (owners.size() != static_cast<std::size_t>(cells)) {
    throw InputError(
        message("there are ", owners.size(), " owners for a mesh of ", cells, " cells"));
  }
  for (Index cell = 0; cell < cells; ++cell) {
    if (owners[cell] < 0 || owners[cell] >= ranks) {
      throw InputError(message("entry ", cell, " of the owners is ", owners[cell],
                               ", but the communicator has the ranks 0 to ", ranks - 1));
    }
  }
}

HaloLists find_halo_cells(Communicator& communicator, const Part& part) {
  const auto& numbers = part.numbers();
  const int ranks = communicator.size();
  HaloLists lists{Parcels<Index>(ranks), Parcels<Index>(ranks)};
  Parcels<std::int64_t> wanted(ranks);
  std::vector<Index> own;
  for (Index cell = 0; cell < part.mesh.cell_count(); ++cell) {
    const int owner = part.owners[cell];
    if (owner == communicator.rank()) {
      own.push_back(cell);
    } else {
      lists.received[owner].push_back(cell);
      wanted[owner].push_back(numbers[cell]);
    }
  }
  std::sort(own.begin(), own.end(), [&](Index a, Index b) { return numbers[a] < numbers[b]; });

  const auto asked = communicator.all_to_all(wanted);
  for (int other = 0; other < ranks; ++other) {
    for (const std::int64_t number : asked[other]) {
      const auto found = std::partition_point(own.begin(), own.end(),
                                              [&](Index cell) { return numbers[cell] < number; });
      if (found == own.end() || numbers[*found] != number) {
        throw InputError(message("rank ", other, " takes rank ", communicator.rank(),
                                 " for the owner of cell ", number, ", which it is not"));
      }
      lists.sent[other].push_back(*found);
    }
  }
  return lists;
}

} // namespace anisoflux::detail
