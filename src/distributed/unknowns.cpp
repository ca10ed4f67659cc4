#include "distributed/unknowns.hpp"

#include "distributed/hypre_system.hpp"
#include "support/transfer.hpp"

#include <algorithm>
#include <numeric>

namespace anisoflux::detail {
namespace {

constexpr std::int64_t no_row = -1;

Unknowns number_own_unknowns(Communicator& communicator, std::size_t count,
                             std::vector<Index> own) {
  Unknowns unknowns{communicator.offsets(static_cast<std::int64_t>(own.size())),
                    std::vector<std::int64_t>(count, no_row), std::move(own)};
  require_hypre_can_number(static_cast<double>(unknowns.starts.back()), "unknowns");
  std::int64_t row = unknowns.starts[communicator.rank()];
  for (const Index unknown : unknowns.own) {
    unknowns.numbers[unknown] = row++;
  }
  return unknowns;
}

/// `unknown_of` gives each cell or face its unknown, or a negative number.
void share_numbers(const Halo& halo, const std::vector<Index>& unknown_of, Unknowns& unknowns) {
  std::vector<std::int64_t> leaving;
  for (const Index item : halo.sent()) {
    leaving.push_back(unknown_of[item] < 0 ? no_row : unknowns.numbers[unknown_of[item]]);
  }
  const auto arriving = halo.exchange(leaving);
  for (std::size_t k = 0; k < arriving.size(); ++k) {
    if (const Index unknown = unknown_of[halo.received()[k]]; unknown >= 0) {
      unknowns.numbers[unknown] = max(unknowns.numbers[unknown], arriving[k]);
    }
  }
}

/// Each unknown becomes `size` consecutive ones.
Unknowns in_blocks(const Unknowns& single, int size) {
  Unknowns blocks;
  for (const std::int64_t start : single.starts) {
    blocks.starts.push_back(start * size);
  }
  require_hypre_can_number(static_cast<double>(blocks.starts.back()), "unknowns");
  for (const std::int64_t number : single.numbers) {
    for (int k = 0; k < size; ++k) {
      blocks.numbers.push_back(number == no_row ? no_row : number * size + k);
    }
  }
  for (const Index unknown : single.own) {
    for (int k = 0; k < size; ++k) {
      blocks.own.push_back(unknown * size + k);
    }
  }
  return blocks;
}

BoxCells place_in_box(const SubdomainData& subdomain, const BoxGrid& grid,
                      const ControlVolumes& volumes) {
  const Communicator& communicator = *subdomain.communicator;
  BoxCells box{{},
               block_of(grid, communicator.rank(), communicator.size()),
               volumes.members,
               data_of(subdomain.part.mesh).cell_numbers};
  for (std::size_t axis = 0; axis < grid.coordinates.size(); ++axis) {
    box.axes.push_back(
        {static_cast<Index>(grid.coordinates[axis].size() - 1), grid.periodic[axis]});
  }
  return box;
}

} // namespace

Unknowns number_volumes(const SubdomainData& subdomain, const ControlVolumes& volumes) {
  const Part& part = subdomain.part;
  std::vector<Index> volume_of = to_host(subdomain.space, volumes.volume_of_cell);
  if (volumes.is_identity()) {
    volume_of.resize(part.mesh.cell_count());
    std::iota(volume_of.begin(), volume_of.end(), 0);
  }
  std::vector<Index> lowest(volumes.mesh.cell_count(), no_cell);
  for (Index cell = 0; cell < part.mesh.cell_count(); ++cell) {
    if (volume_of[cell] != no_cell) {
      Index& best = lowest[volume_of[cell]];
      best = best == no_cell || part.numbers()[cell] < part.numbers()[best] ? cell : best;
    }
  }
  std::vector<Index> own;
  for (Index volume = 0; volume < volumes.mesh.cell_count(); ++volume) {
    if (part.owners[lowest[volume]] == subdomain.communicator->rank()) {
      own.push_back(volume);
    }
  }
  if (subdomain.box && !volumes.is_identity()) {
    std::sort(own.begin(), own.end(), [&](Index a, Index b) {
      return part.numbers()[lowest[a]] < part.numbers()[lowest[b]];
    });
  }
  Unknowns unknowns = number_own_unknowns(*subdomain.communicator, lowest.size(), std::move(own));
  if (subdomain.box && unknowns.starts.back() == subdomain.cell_count) {
    unknowns.box = place_in_box(subdomain, *subdomain.box, volumes);
  }
  // First to the other ranks that own a cell of the volume, and then from them too.
  share_numbers(subdomain.cells, volume_of, unknowns);
  share_numbers(subdomain.cells, volume_of, unknowns);
  return unknowns;
}

Unknowns number_faces(const SubdomainData& subdomain, const ControlVolumes& volumes,
                      const Array<const Index>& faces, int block_size) {
  std::vector<Index> face_of = to_host(subdomain.space, faces);
  const std::vector<Index> origins = to_host(subdomain.space, volumes.face_origin);
  std::vector<bool> is_ghost(subdomain.part.mesh.face_count());
  for (const Index face : subdomain.faces.received()) {
    is_ghost[face] = true;
  }
  std::vector<Index> unknown_of(is_ghost.size(), -1);
  std::vector<Index> own;
  for (Index unknown = 0; unknown < faces.extent_int(0); ++unknown) {
    const Index face = volumes.is_identity() ? face_of[unknown] : origins[face_of[unknown]];
    unknown_of[face] = unknown;
    if (!is_ghost[face]) {
      own.push_back(unknown);
    }
  }
  Unknowns unknowns = number_own_unknowns(*subdomain.communicator, face_of.size(), std::move(own));
  share_numbers(subdomain.faces, unknown_of, unknowns);
  return in_blocks(unknowns, block_size);
}

HaloLists find_halo_unknowns(Communicator& communicator, const Unknowns& unknowns) {
  const auto& starts = unknowns.starts;
  HaloLists lists{Parcels<Index>(communicator.size()), Parcels<Index>(communicator.size())};
  for (Index unknown = 0; unknown < static_cast<Index>(unknowns.numbers.size()); ++unknown) {
    const std::int64_t row = unknowns.numbers[unknown];
    if (row == no_row) {
      throw InputError("the ranks do not agree on which cells are left out");
    }
    const auto owner = std::upper_bound(starts.begin(), starts.end(), row) - starts.begin() - 1;
    if (owner != communicator.rank()) {
      lists.received[owner].push_back(unknown);
      lists.sent[owner].push_back(static_cast<Index>(row - starts[owner]));
    }
  }
  lists.sent = communicator.all_to_all(lists.sent);
  for (auto& rows : lists.sent) {
    for (Index& row : rows) {
      row = unknowns.own[row];
    }
  }
  return lists;
}

} // namespace anisoflux::detail
