#pragma once

#include "cli/report/summary.hpp"

#include <anisoflux/io.hpp>
#include <anisoflux/solver.hpp>

namespace anisoflux::cli {

/// How a mesh is spread over the processes. This class is the case of one that holds it whole.
/// Otherwise all processes make the same calls in the same order.
class Distribution {
public:
  explicit Distribution(Mesh mesh) : mesh_(std::move(mesh)) {}
  Distribution(const Distribution&) = delete;
  Distribution& operator=(const Distribution&) = delete;
  virtual ~Distribution() = default;

  /// This process's part, ghosts included.
  const Mesh& mesh() const { return mesh_; }
  /// Which of its cells are no ghosts; empty if none is a ghost.
  virtual Array<const bool> owned() const { return {}; }
  virtual bool owns(Index /*cell*/) const { return true; }
  /// Each cell's number in the whole mesh; null if this is the whole.
  virtual const std::vector<std::int64_t>* numbers() const { return nullptr; }
  /// From a value for each face of the whole, those of this part. Not for a box that was divided.
  virtual std::vector<double> own_faces(const std::vector<double>& values) const { return values; }

  virtual MeshSummary whole() const {
    return {mesh_.dimension(), mesh_.cell_count(), mesh_.volume()};
  }
  virtual double sum(double value) const { return value; }

  virtual Solver make_solver(const Options& options) const { return Solver(options); }

  /// Returns the file to open.
  virtual std::filesystem::path write_vtu(const std::filesystem::path& path,
                                          const CellResults& results) const {
    anisoflux::write_vtu(path, mesh_, results);
    return path;
  }
  virtual void write_csv(const std::filesystem::path& path, const CellResults& results) const {
    anisoflux::write_csv(path, mesh_, results);
  }
  virtual void write_png(const std::filesystem::path& path, const CellResults& results) const {
    anisoflux::write_png(path, mesh_, results);
  }

private:
  Mesh mesh_;
};

// Each program defines these, as it does those of processes.hpp.
std::shared_ptr<const Distribution> distribute(const Box& box);
std::shared_ptr<const Distribution> distribute(const Mesh& whole);

} // namespace anisoflux::cli
