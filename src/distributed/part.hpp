#pragma once

// The three ways in which a rank comes by its cells.

#include "distributed/halo.hpp"
#include "mesh/mesh_data.hpp"

namespace anisoflux::detail {

/// A rank's cells and ghosts. A ghost lists its faces in the order in which its owner does.
struct Part {
  /// The mesh has its `cell_numbers`.
  Mesh mesh;
  std::vector<int> owners;
  Array<const Index> face_numbers{};

  const std::vector<std::int64_t>& numbers() const { return *data_of(mesh).cell_numbers; }
};

/// Gives the mesh its numbers.
Part make_part(MeshData mesh, std::vector<std::int64_t> numbers, std::vector<int> owners);

/// The positions, along each axis, from `first` up to `end`.
struct Block {
  std::vector<Index> first;
  std::vector<Index> end;

  bool empty() const;
};

/// The cells of a box that a rank owns.
Block block_of(const std::vector<Index>& extents, int rank, int ranks);
Block block_of(const BoxGrid& grid, int rank, int ranks);

Part cut_box(const ExecutionSpace& space, const BoxGrid& grid, int rank, int ranks);

/// `owners` has an entry for each cell of the whole.
Part cut_mesh(const ExecutionSpace& space, const Mesh& whole, const std::vector<int>& owners,
              int rank);

/// Checks the caller's own part against those of the other ranks, and tags its cut faces.
Part adopt_mesh(const ExecutionSpace& space, Communicator& communicator, const Mesh& local,
                std::vector<std::int64_t> numbers, std::vector<int> owners);

/// Throws InputError unless there is an owner for each cell, and each is one of the ranks.
void check_owners(const std::vector<int>& owners, Index cells, int ranks);

/// Throws InputError for a ghost that its supposed owner does not own.
HaloLists find_halo_cells(Communicator& communicator, const Part& part);

} // namespace anisoflux::detail
