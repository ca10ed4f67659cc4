#include "distributed/subdomain.hpp"
#include "distributed/topology.hpp"
#include "io/parallel_vtu.hpp"
#include "mesh/geometry.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/mpi_io.hpp>

#include <algorithm>
#include <numeric>

namespace anisoflux {
namespace detail {
namespace {

std::filesystem::path pvtu_path(const std::filesystem::path& vtu) {
  return std::filesystem::path(vtu).replace_extension(".pvtu");
}

std::filesystem::path piece_path(const std::filesystem::path& vtu, int rank) {
  return vtu.parent_path() / message(vtu.stem().string(), "_rank", rank, ".vtu");
}

/// The given rows of a table that holds row after row.
template <class T, class Row>
std::vector<T> pick_rows(const std::vector<T>& table, std::size_t columns,
                         const std::vector<Row>& rows) {
  std::vector<T> picked;
  picked.reserve(rows.size() * columns);
  for (const Row row : rows) {
    const auto first = table.begin() + row * columns;
    picked.insert(picked.end(), first, first + columns);
  }
  return picked;
}

/// The cells that one process writes: a rank's own, or those of all ranks on rank 0.
class WrittenCells {
public:
  enum class Extent { own, whole };

  WrittenCells(const SubdomainData& subdomain, Extent extent)
      : subdomain_(&subdomain), extent_(extent) {
    const Part& part = subdomain.part;
    for (Index cell = 0; cell < part.mesh.cell_count(); ++cell) {
      if (part.owners[cell] == subdomain.communicator->rank()) {
        own_.push_back(cell);
      }
    }
    if (extent == Extent::whole) {
      if (subdomain.cell_count > max_index) {
        throw InputError("the mesh has too many cells for one csv or png file: write a vtu file");
      }
      const auto numbers = join(pick_rows(part.numbers(), 1, own_));
      order_.resize(numbers.size());
      std::iota(order_.begin(), order_.end(), 0);
      std::sort(order_.begin(), order_.end(),
                [&](Index a, Index b) { return numbers[a] < numbers[b]; });
    }
  }

  const std::vector<Index>& own() const { return own_; }

  /// From a row for each cell of the rank's part, a row for each written cell.
  template <class T> std::vector<T> rows(const std::vector<T>& table, std::size_t columns) const {
    if (table.size() != columns * subdomain_->part.mesh.cell_count()) {
      throw InputError("an output needs a row for each cell of the rank's mesh, ghosts included");
    }
    auto own = pick_rows(table, columns, own_);
    return extent_ == Extent::own ? own : pick_rows(join(std::move(own)), columns, order_);
  }

  template <class T> Array<const T> rows(const Array<const T>& array) const {
    return to_device(space(), "anisoflux::mpi::written_rows", rows(to_host(space(), array), 1));
  }

  Table<const double> rows(const Table<const double>& table) const {
    std::vector<double> all;
    std::vector<double> column(table.extent(0));
    for (std::size_t i = 0; i < table.extent(1); ++i) {
      copy_to_host(space(), table.data() + i * table.stride(1), column.data(),
                   column.size() * sizeof(double));
      const auto written = rows(column, 1);
      all.insert(all.end(), written.begin(), written.end());
    }
    return table.extent(1) == 0
               ? Table<double>()
               : to_device(space(), "anisoflux::mpi::written_rows", all, table.extent_int(1));
  }

  /// Leaves out the points: they go into the mesh.
  CellResults results(const CellResults& all) const {
    CellResults written{rows(all.values)};
    if (all.gradients.size() != 0) {
      written.gradients = rows(all.gradients);
    }
    for (const auto& [name, table] : all.fields) {
      written.fields[name].columns = table.columns;
      written.fields[name].values = rows(table.values, table.columns);
    }
    return written;
  }

  /// A mesh with the points of the written cells, to which each writer adds what else it reads.
  std::shared_ptr<MeshData> outline(const CellResults& all) const {
    const Mesh& part = subdomain_->part.mesh;
    auto mesh = std::make_shared<MeshData>();
    mesh->frame = part.frame();
    mesh->arrays.cell_points =
        rows(all.points.size() != 0 ? all.points : points_of(part, Points::cell_points));
    return mesh;
  }

  /// The polygons of all ranks, each with vertices of its own.
  Connectivity gather_polygons(const Connectivity& part) const {
    const IndexLists& cells = part.cells;
    std::vector<Index> sizes;
    std::vector<std::array<double, 3>> corners;
    for (const Index cell : own_) {
      sizes.push_back(cells.offsets[cell + 1] - cells.offsets[cell]);
      for (Index entry = cells.offsets[cell]; entry < cells.offsets[cell + 1]; ++entry) {
        corners.push_back(part.vertices[cells.items[entry]]);
      }
    }
    Connectivity all;
    all.vertices = join(std::move(corners));
    all.cells.items.resize(all.vertices.size());
    std::iota(all.cells.items.begin(), all.cells.items.end(), 0);
    for (const Index size : join(std::move(sizes))) {
      all.cells.offsets.push_back(all.cells.offsets.back() + size);
    }
    all.cell_types.assign(order_.size(), CellType::polygon);
    return select_cells(all, order_);
  }

private:
  const ExecutionSpace& space() const { return subdomain_->space; }

  /// On rank 0, the lists of all ranks, one after another.
  template <class T> std::vector<T> join(std::vector<T> items) const {
    std::vector<T> all;
    for (const auto& parcel : subdomain_->communicator->gather(std::move(items))) {
      all.insert(all.end(), parcel.begin(), parcel.end());
    }
    return all;
  }

  const SubdomainData* subdomain_;
  Extent extent_;
  std::vector<Index> own_;
  /// On rank 0, for each cell in the order of their numbers, its place among those gathered.
  std::vector<Index> order_;
};

/// The rank's own cells, with only what the VTU writer reads.
Mesh own_piece(const SubdomainData& subdomain, const WrittenCells& cells,
               const CellResults& results) {
  const auto piece = cells.outline(results);
  const MeshData& part = data_of(subdomain.part.mesh);
  if (subdomain.box) {
    const Communicator& world = *subdomain.communicator;
    const Block block = block_of(*subdomain.box, world.rank(), world.size());
    auto& coordinates = piece->box.emplace().coordinates;
    for (std::size_t axis = 0; axis < block.first.size(); ++axis) {
      const auto whole = subdomain.box->coordinates[axis].begin();
      coordinates.emplace_back(whole + block.first[axis], whole + block.end[axis] + 1);
    }
  } else if (part.connectivity) {
    piece->connectivity =
        std::make_shared<const Connectivity>(select_cells(*part.connectivity, cells.own()));
  }
  piece->arrays.regions = part.arrays.regions;
  piece->arrays.cell_tags = cells.rows(subdomain.part.mesh.cell_tags());
  return mesh_of(piece);
}

} // namespace
} // namespace detail

namespace mpi {

using detail::WrittenCells;

std::filesystem::path write_vtu(const std::filesystem::path& path, const Subdomain& subdomain,
                                const CellResults& results) {
  const detail::SubdomainData& data = *detail::Access::contents(subdomain);
  detail::Communicator& world = *data.communicator;
  world.agree([&] {
    const WrittenCells cells(data, WrittenCells::Extent::own);
    const CellResults own = cells.results(results);
    if (!cells.own().empty()) {
      detail::write_vtu_piece(detail::piece_path(path, world.rank()),
                              detail::own_piece(data, cells, results), own, data.space);
    }
    const auto starts = world.offsets(static_cast<std::int64_t>(cells.own().size()));
    if (world.rank() == 0) {
      std::vector<std::filesystem::path> pieces;
      for (int rank = 0; rank < world.size(); ++rank) {
        if (starts[rank] < starts[rank + 1]) {
          pieces.push_back(detail::piece_path(path, rank));
        }
      }
      detail::write_pvtu(detail::pvtu_path(path), pieces, subdomain.mesh(), own);
    }
  });
  return detail::pvtu_path(path);
}

std::vector<std::filesystem::path> vtu_files(const std::filesystem::path& path, int rank) {
  if (rank == 0) {
    return {detail::pvtu_path(path), detail::piece_path(path, 0)};
  }
  return {detail::piece_path(path, rank)};
}

void write_csv(const std::filesystem::path& path, const Subdomain& subdomain,
               const CellResults& results) {
  const detail::SubdomainData& data = *detail::Access::contents(subdomain);
  data.communicator->agree([&] {
    const WrittenCells cells(data, WrittenCells::Extent::whole);
    const CellResults all = cells.results(results);
    const auto whole = cells.outline(results);
    whole->arrays.cell_measures = cells.rows(subdomain.mesh().cell_measures());
    if (data.communicator->rank() == 0) {
      anisoflux::write_csv(path, detail::mesh_of(whole), all, data.space);
    }
  });
}

void write_png(const std::filesystem::path& path, const Subdomain& subdomain,
               const CellResults& results) {
  const detail::SubdomainData& data = *detail::Access::contents(subdomain);
  data.communicator->agree([&] {
    const WrittenCells cells(data, WrittenCells::Extent::whole);
    const CellResults all{cells.rows(results.values)};
    const auto whole = cells.outline(results);
    whole->box = data.box;
    const auto& connectivity = detail::data_of(subdomain.mesh()).connectivity;
    if (!data.box && connectivity && subdomain.mesh().dimension() == 2) {
      whole->connectivity = std::make_shared<Connectivity>(cells.gather_polygons(*connectivity));
    }
    if (data.communicator->rank() == 0) {
      anisoflux::write_png(path, detail::mesh_of(whole), all, data.space);
    }
  });
}

} // namespace mpi
} // namespace anisoflux
