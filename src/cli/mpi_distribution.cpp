#include "cli/distribution.hpp"
#include "cli/mpi_world.hpp"
#include "cli/sampling/host_copies.hpp"

#include <anisoflux/mpi_io.hpp>

namespace anisoflux::cli {
namespace {

class RankDistribution final : public Distribution {
public:
  explicit RankDistribution(mpi::Subdomain subdomain)
      : Distribution(subdomain.mesh()), subdomain_(std::move(subdomain)),
        ghosts_(static_cast<std::int64_t>(world().sum(mesh().cell_count())) -
                subdomain_.whole_cell_count()) {}

  Array<const bool> owned() const override { return subdomain_.owned(); }
  bool owns(Index cell) const override { return subdomain_.owners()[cell] == rank_; }
  const std::vector<std::int64_t>* numbers() const override { return &subdomain_.numbers(); }

  std::vector<double> own_faces(const std::vector<double>& values) const override {
    std::vector<double> own;
    for (const Index face : download(subdomain_.face_numbers())) {
      own.push_back(values[face]);
    }
    return own.empty() ? values : own;
  }

  MeshSummary whole() const override {
    return {mesh().dimension(), subdomain_.whole_cell_count(), subdomain_.whole_volume(), ghosts_};
  }

  double sum(double value) const override { return world().sum(value); }

  Solver make_solver(const Options& options) const override {
    return mpi::make_solver(subdomain_, options);
  }

  std::filesystem::path write_vtu(const std::filesystem::path& path,
                                  const CellResults& results) const override {
    return mpi::write_vtu(path, subdomain_, results);
  }

  void write_csv(const std::filesystem::path& path, const CellResults& results) const override {
    mpi::write_csv(path, subdomain_, results);
  }

  void write_png(const std::filesystem::path& path, const CellResults& results) const override {
    mpi::write_png(path, subdomain_, results);
  }

private:
  mpi::Subdomain subdomain_;
  int rank_ = world().rank();
  std::int64_t ghosts_;
};

} // namespace

std::shared_ptr<const Distribution> distribute(const Box& box) {
  return std::make_shared<RankDistribution>(mpi::distribute_box(world(), box));
}

std::shared_ptr<const Distribution> distribute(const Mesh& whole) {
  return std::make_shared<RankDistribution>(mpi::distribute_mesh(world(), whole));
}

} // namespace anisoflux::cli
