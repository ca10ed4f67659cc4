#include "distributed/subdomain.hpp"

#include "distributed/hypre_system.hpp"
#include "distributed/topology.hpp"
#include "mesh/lean_geometry.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <algorithm>

namespace anisoflux {
namespace detail {
namespace {

Array<bool> flag_own_cells(const ExecutionSpace& space, const Part& part, int rank) {
  const auto owners = to_device(space, "anisoflux::mpi::owners", part.owners);
  auto owned = allocate<bool>(space, "anisoflux::mpi::owned", owners.extent(0));
  for_each(
      space, "anisoflux::mpi::owned", owners.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { owned(cell) = owners(cell) == rank; });
  fence(space, "anisoflux::mpi::owned");
  return owned;
}

double own_volume(const ExecutionSpace& space, const Mesh& mesh, const Array<const bool>& owned) {
  const LeanGeometry geometry(mesh);
  return sum(
      space, "anisoflux::mpi::volume", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell) { return owned(cell) ? geometry.volumes(cell) : 0.0; });
}

struct FaceHalo {
  HaloLists lists;
  std::vector<Index> turned;
};

/// The calls of Topology that the halo needs, in closed form: a box need not list its faces.
struct BoxTopology {
  BoxIndexing box;

  int faces_of(Index /*cell*/) const { return 2 * box.dimension; }
  Index face(Index cell, int local) const { return box.face(cell, local / 2, local % 2); }
  int side_of(Index face, Index cell) const { return box.place(face).cell == cell ? 0 : 1; }
  Index neighbour(Index cell, Index face) const {
    const BoxIndexing::Place place = box.place(face);
    return place.cell == cell ? box.neighbour(cell, place.axis, place.side) : place.cell;
  }
};

template <class AnyTopology>
FaceHalo find_halo_faces(Communicator& communicator, const Part& part, const AnyTopology& topology,
                         const HaloLists& cells) {
  struct Request {
    /// Among the cells that the owner sends.
    Index place;
    int local_face;
    int side;
  };
  const int ranks = communicator.size();
  FaceHalo halo{{Parcels<Index>(ranks), Parcels<Index>(ranks)}, {}};
  Parcels<Request> requests(ranks);
  for (int other = 0; other < ranks; ++other) {
    for (Index place = 0; place < static_cast<Index>(cells.received[other].size()); ++place) {
      const Index cell = cells.received[other][place];
      for (int a = 0; a < topology.faces_of(cell); ++a) {
        const Index face = topology.face(cell, a);
        const Index beyond = topology.neighbour(cell, face);
        if (beyond == no_cell || part.numbers()[cell] <= part.numbers()[beyond]) {
          halo.lists.received[other].push_back(face);
          requests[other].push_back({place, a, topology.side_of(face, cell)});
        }
      }
    }
  }

  requests = communicator.all_to_all(requests);
  Parcels<Index> turned(ranks);
  for (int other = 0; other < ranks; ++other) {
    for (const Request& request : requests[other]) {
      const Index cell = cells.sent[other][request.place];
      if (request.local_face >= topology.faces_of(cell)) {
        throw InputError(message("cell ", part.numbers()[cell], " differs between the ranks"));
      }
      const Index face = topology.face(cell, request.local_face);
      if (topology.side_of(face, cell) != request.side) {
        turned[other].push_back(static_cast<Index>(halo.lists.sent[other].size()));
      }
      halo.lists.sent[other].push_back(face);
    }
  }
  turned = communicator.all_to_all(turned);
  for (int other = 0; other < ranks; ++other) {
    for (const Index place : turned[other]) {
      halo.turned.push_back(halo.lists.received[other][place]);
    }
  }
  return halo;
}

/// `make` returns this rank's part, and sets the whole box if there is one.
mpi::Subdomain connect_parts(const ExecutionSpace& space,
                             const std::shared_ptr<Communicator>& communicator,
                             const std::function<Part(std::optional<BoxGrid>&)>& make) {
  std::shared_ptr<const SubdomainData> data;
  communicator->agree([&] {
    std::optional<BoxGrid> box;
    Part part = make(box);
    const HaloLists cells = find_halo_cells(*communicator, part);
    const MeshData& mesh = data_of(part.mesh);
    const FaceHalo faces =
        mesh.implicit && mesh.box
            ? find_halo_faces(*communicator, part, BoxTopology{BoxIndexing(*mesh.box)}, cells)
            : find_halo_faces(*communicator, part, Topology(space, part.mesh), cells);
    const Array<const bool> owned = flag_own_cells(space, part, communicator->rank());
    const auto own_count = std::count(part.owners.begin(), part.owners.end(), communicator->rank());
    const std::int64_t count = communicator->offsets(own_count).back();
    const double volume = communicator->sum(own_volume(space, part.mesh, owned));
    data = std::make_shared<const SubdomainData>(
        SubdomainData{communicator, space, std::move(part), owned,
                      Halo(space, *communicator, cells), Halo(space, *communicator, faces.lists),
                      to_device(space, "anisoflux::mpi::turned_faces", faces.turned), count, volume,
                      std::move(box)});
  });
  return Access::wrap<mpi::Subdomain>(std::move(data));
}

mpi::Subdomain distribute_box(const ExecutionSpace& space,
                              const std::shared_ptr<Communicator>& communicator, const Box& box) {
  return connect_parts(space, communicator, [&](std::optional<BoxGrid>& whole) {
    const BoxGrid& grid = whole.emplace(make_box_grid(box));
    communicator->require_same(static_cast<double>(grid.coordinates.size()), "the box");
    double cells = 1;
    for (std::size_t axis = 0; axis < grid.coordinates.size(); ++axis) {
      const auto& list = grid.coordinates[axis];
      const auto extent = static_cast<double>(list.size() - 1);
      for (const double mark :
           {grid.periodic[axis] ? -extent : extent, list.front(), list.back()}) {
        communicator->require_same(mark, "the box");
      }
      cells *= extent;
    }
    require_hypre_can_number(cells, "cells");
    return cut_box(space, grid, communicator->rank(), communicator->size());
  });
}

mpi::Subdomain distribute_mesh(const ExecutionSpace& space,
                               const std::shared_ptr<Communicator>& communicator, const Mesh& whole,
                               std::vector<int> owners) {
  return connect_parts(space, communicator, [&](std::optional<BoxGrid>& /*none*/) {
    communicator->require_same(whole.cell_count(), "the whole mesh");
    communicator->require_same(whole.face_count(), "the whole mesh");
    communicator->require_same(static_cast<double>(owners.size()), "the list of owners");
    if (owners.empty()) {
      if (communicator->rank() == 0) {
        owners = partition_cells(Topology(space, whole), communicator->size());
      }
      communicator->broadcast(owners);
    }
    check_owners(owners, whole.cell_count(), communicator->size());
    std::uint32_t hash = 0;
    for (const int owner : owners) {
      hash = hash * 16777619U + owner + 1;
    }
    communicator->require_same(hash, "the list of owners");
    return cut_mesh(space, whole, owners, communicator->rank());
  });
}

} // namespace
} // namespace detail

namespace mpi {

Communicator::Communicator(MPI_Comm parent)
    : data_(std::make_shared<detail::Communicator>(parent)) {}

int Communicator::rank() const { return data_->rank(); }
int Communicator::size() const { return data_->size(); }
void Communicator::agree(const std::function<void()>& work) const { data_->agree(work); }
double Communicator::sum(double value) const { return data_->sum(value); }

const Mesh& Subdomain::mesh() const { return data_->part.mesh; }
const std::vector<std::int64_t>& Subdomain::numbers() const { return data_->part.numbers(); }
const std::vector<int>& Subdomain::owners() const { return data_->part.owners; }
Array<const bool> Subdomain::owned() const { return data_->owned; }
Array<const Index> Subdomain::face_numbers() const { return data_->part.face_numbers; }
std::int64_t Subdomain::whole_cell_count() const { return data_->cell_count; }
double Subdomain::whole_volume() const { return data_->volume; }

void Subdomain::share(const Array<double>& cell_values) const {
  data_->communicator->agree([&] {
    if (cell_values.extent_int(0) != mesh().cell_count()) {
      throw InputError(detail::message("rank ", data_->communicator->rank(), " shares ",
                                       cell_values.extent(0), " values, but its mesh has ",
                                       mesh().cell_count(), " cells"));
    }
    data_->cells.share(cell_values.data());
  });
}

Subdomain distribute_box(MPI_Comm communicator, const Box& box, const ExecutionSpace& space) {
  return distribute_box(Communicator(communicator), box, space);
}

Subdomain distribute_box(const Communicator& communicator, const Box& box,
                         const ExecutionSpace& space) {
  return detail::distribute_box(space, detail::Access::contents(communicator), box);
}

Subdomain distribute_mesh(MPI_Comm communicator, const Mesh& whole, std::vector<int> owners,
                          const ExecutionSpace& space) {
  return distribute_mesh(Communicator(communicator), whole, std::move(owners), space);
}

Subdomain distribute_mesh(const Communicator& communicator, const Mesh& whole,
                          std::vector<int> owners, const ExecutionSpace& space) {
  return detail::distribute_mesh(space, detail::Access::contents(communicator), whole,
                                 std::move(owners));
}

Subdomain make_subdomain(MPI_Comm communicator, const Mesh& local,
                         std::vector<std::int64_t> numbers, std::vector<int> owners,
                         const ExecutionSpace& space) {
  const auto duplicate = std::make_shared<detail::Communicator>(communicator);
  return detail::connect_parts(space, duplicate, [&](std::optional<detail::BoxGrid>& /*none*/) {
    return detail::adopt_mesh(space, *duplicate, local, std::move(numbers), std::move(owners));
  });
}

} // namespace mpi
} // namespace anisoflux
