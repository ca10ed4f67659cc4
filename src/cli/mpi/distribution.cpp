#include "cli/distribution.hpp"

#include "cli/mpi/world.hpp"
#include "distributed/subdomain.hpp"
#include "distributed/topology.hpp"
#include "io/parallel_vtu.hpp"
#include "support/transfer.hpp"

namespace anisoflux::cli {
namespace {

Table<const double> as_table(const Array<const double>& column) {
  return Table<const double>(column.data(), column.extent(0), 1);
}

class RankDistribution final : public Distribution {
public:
  /// `outline` holds what a picture needs of the whole mesh: its box or its vertices.
  RankDistribution(mpi::Subdomain subdomain, detail::MeshData outline)
      : Distribution(subdomain.mesh()), subdomain_(std::move(subdomain)),
        outline_(std::move(outline)) {
    for (Index cell = 0; cell < mesh().cell_count(); ++cell) {
      if (subdomain_.owners()[cell] == rank_) {
        own_.push_back(cell);
      }
    }
    starts_ = world()->offsets(static_cast<std::int64_t>(own_.size()));
    ghosts_ = world()->offsets(mesh().cell_count()).back() - starts_.back();
  }

  Array<const bool> owned() const override { return subdomain_.owned(); }
  bool owns(Index cell) const override { return subdomain_.owners()[cell] == rank_; }

  MeshSummary whole() const override {
    return {mesh().dimension(), subdomain_.whole_cell_count(), subdomain_.whole_volume(), ghosts_};
  }

  double sum(double value) const override { return world()->sum(value); }

  Solver make_solver(const Options& options) const override {
    return mpi::make_solver(subdomain_, options);
  }

  SchemeChoice choose_scheme(const Problem& problem, const SchemeOptions& options) const override {
    return mpi::choose_scheme(subdomain_, problem, options);
  }

  std::filesystem::path write_vtu(const std::filesystem::path& path,
                                  const CellResults& results) const override {
    const Table<const double> values = own_rows(as_table(results.values));
    const CellResults own{Array<const double>(values.data(), own_.size()),
                          own_rows(results.gradients)};
    world()->agree([&] {
      if (!own_.empty()) {
        detail::write_vtu_piece(piece_path(path, rank_), own_piece(), own, {});
      }
    });
    if (rank_ == 0) {
      std::vector<std::filesystem::path> pieces;
      for (int rank = 0; rank < world()->size(); ++rank) {
        if (starts_[rank] < starts_[rank + 1]) {
          pieces.push_back(piece_path(path, rank));
        }
      }
      detail::write_pvtu(index_path(path), pieces, mesh(), own);
    }
    return index_path(path);
  }

  void gather(const CellResults& results, const Writer& write) const override {
    if (subdomain_.whole_cell_count() > detail::max_index) {
      throw InputError("the mesh has too many cells for one csv or png file: write a vtu file");
    }
    std::vector<std::int64_t> own_numbers(own_.size());
    for (std::size_t k = 0; k < own_.size(); ++k) {
      own_numbers[k] = subdomain_.numbers()[own_[k]];
    }
    const auto numbers = world()->gather(std::move(own_numbers));
    const auto values = gather_rows(as_table(results.values), numbers);
    const auto gradients = gather_rows(results.gradients, numbers);
    const auto points = gather_rows(results.points, numbers);
    const auto measures = gather_rows(as_table(mesh().arrays().cell_measures), numbers);
    if (rank_ == 0) {
      auto whole = std::make_shared<detail::MeshData>(outline_);
      whole->frame = detail::data_of(mesh()).frame;
      whole->arrays.cell_points = points;
      whole->arrays.cell_measures = Array<const double>(measures.data(), measures.extent(0));
      write(detail::mesh_of(std::move(whole)),
            {Array<const double>(values.data(), values.extent(0)), gradients});
    }
  }

private:
  Table<const double> own_rows(const Table<const double>& table) const {
    const char* const label = "anisoflux::cli::own_rows";
    const auto cells = detail::to_device({}, label, own_);
    const auto rows = detail::allocate<double>({}, label, own_.size(), table.extent_int(1));
    for (std::size_t column = 0; column < table.extent(1); ++column) {
      detail::gather_items({}, table.data() + column * table.stride(1), cells,
                           rows.data() + column * rows.stride(1));
    }
    detail::fence(ExecutionSpace(), label);
    return rows;
  }

  /// The first rank gets the rows of all cells, by their numbers. The others get none.
  Table<const double> gather_rows(const Table<const double>& table,
                                  const detail::Parcels<std::int64_t>& numbers) const {
    const std::size_t count = rank_ == 0 ? subdomain_.whole_cell_count() : 0;
    const std::size_t columns = table.extent(1);
    const auto parts = world()->gather(detail::to_host({}, own_rows(table)));
    std::vector<double> all(count * columns);
    for (std::size_t rank = 0; rank < parts.size(); ++rank) {
      const std::size_t rows = numbers[rank].size();
      for (std::size_t entry = 0; entry < parts[rank].size(); ++entry) {
        all[entry / rows * count + numbers[rank][entry % rows]] = parts[rank][entry];
      }
    }
    return detail::to_device({}, "anisoflux::cli::gathered_rows", all, table.extent_int(1));
  }

  /// The own cells, with only what the VTU writer reads.
  Mesh own_piece() const {
    auto piece = std::make_shared<detail::MeshData>();
    const detail::MeshData& part = detail::data_of(mesh());
    piece->frame = part.frame;
    piece->arrays.cell_points = own_rows(part.arrays.cell_points);
    if (outline_.box) {
      const detail::Block block = detail::block_of(*outline_.box, rank_, world()->size());
      auto& coordinates = piece->box.emplace().coordinates;
      for (std::size_t axis = 0; axis < block.first.size(); ++axis) {
        const auto whole = outline_.box->coordinates[axis].begin();
        coordinates.emplace_back(whole + block.first[axis], whole + block.end[axis] + 1);
      }
    } else if (part.connectivity) {
      piece->connectivity =
          std::make_shared<const Connectivity>(detail::select_cells(*part.connectivity, own_));
    }
    piece->arrays.regions = part.arrays.regions;
    auto tags = detail::to_host({}, part.arrays.cell_tags);
    for (std::size_t k = 0; k < own_.size(); ++k) {
      tags[k] = tags[own_[k]];
    }
    tags.resize(own_.size());
    piece->arrays.cell_tags = detail::to_device({}, "anisoflux::cli::own_tags", tags);
    return detail::mesh_of(std::move(piece));
  }

  mpi::Subdomain subdomain_;
  detail::MeshData outline_;
  int rank_ = world()->rank();
  std::vector<Index> own_;
  /// The cells of the ranks before each rank.
  std::vector<std::int64_t> starts_;
  std::int64_t ghosts_ = 0;
};

} // namespace

std::shared_ptr<const Distribution> distribute(const Box& box) {
  mpi::Subdomain subdomain = detail::distribute_box({}, world(), box);
  detail::MeshData outline;
  outline.box = detail::make_box_grid(box);
  return std::make_shared<RankDistribution>(std::move(subdomain), std::move(outline));
}

std::shared_ptr<const Distribution> distribute(const Mesh& whole) {
  detail::MeshData outline;
  if (world()->rank() == 0 && whole.dimension() == 2) {
    outline.connectivity = detail::data_of(whole).connectivity;
  }
  return std::make_shared<RankDistribution>(detail::distribute_mesh({}, world(), whole, {}),
                                            std::move(outline));
}

} // namespace anisoflux::cli
