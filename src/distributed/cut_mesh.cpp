#include "distributed/part.hpp"
#include "distributed/topology.hpp"
#include "mesh/control_volumes.hpp"
#include "support/transfer.hpp"

namespace anisoflux::detail {

Part cut_mesh(const ExecutionSpace& space, const Mesh& whole, const std::vector<int>& owners,
              int rank) {
  const auto layers = find_layers(space, whole, Topology(space, whole), owners, rank);
  // In the order of the whole, so that merged cells have the same leader on every rank.
  std::vector<Index> cells;
  for (Index cell = 0; cell < whole.cell_count(); ++cell) {
    if (layers[cell] <= ghost_layers) {
      cells.push_back(cell);
    }
  }
  if (cells.empty()) {
    cells.push_back(0); // a mesh cannot be empty
  }

  const ControlVolumes cut =
      cut_out_cells(space, whole, to_device(space, "anisoflux::mpi::part_cells", cells));
  MeshData data = data_of(cut.mesh);
  if (data_of(whole).connectivity) {
    data.connectivity =
        std::make_shared<const Connectivity>(select_cells(*data_of(whole).connectivity, cells));
  }
  std::vector<int> own_owners(cells.size());
  for (std::size_t k = 0; k < cells.size(); ++k) {
    own_owners[k] = owners[cells[k]];
  }
  Part part = make_part(std::move(data), {cells.begin(), cells.end()}, std::move(own_owners));
  part.face_numbers = cut.face_origin;
  return part;
}

} // namespace anisoflux::detail
