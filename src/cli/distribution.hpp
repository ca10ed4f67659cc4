#pragma once

#include "cli/summary.hpp"

#include <anisoflux/io.hpp>
#include <anisoflux/solver.hpp>

namespace anisoflux::cli {

/// How a mesh is spread over the processes. This class is the case of one that holds it whole.
/// Otherwise all processes make the same calls in the same order.
class Distribution {
public:
  using Writer = std::function<void(const Mesh& whole, const CellResults& results)>;

  explicit Distribution(Mesh mesh) : mesh_(std::move(mesh)) {}
  Distribution(const Distribution&) = delete;
  Distribution& operator=(const Distribution&) = delete;
  virtual ~Distribution() = default;

  /// This process's part, ghosts included.
  const Mesh& mesh() const { return mesh_; }
  /// Which of its cells are no ghosts; empty if none is a ghost.
  virtual Array<const bool> owned() const { return {}; }
  virtual bool owns(Index /*cell*/) const { return true; }

  virtual MeshSummary whole() const {
    return {mesh_.dimension(), mesh_.cell_count(), mesh_.volume()};
  }
  virtual double sum(double value) const { return value; }

  virtual Solver make_solver(const Options& options) const { return Solver(options); }
  virtual SchemeChoice choose_scheme(const Problem& problem, const SchemeOptions& options) const {
    return anisoflux::choose_scheme(problem, options);
  }

  /// Returns the file to open.
  virtual std::filesystem::path write_vtu(const std::filesystem::path& path,
                                          const CellResults& results) const {
    anisoflux::write_vtu(path, mesh_, results);
    return path;
  }
  /// Calls `write` in the first process, with a mesh that has all that the writers read.
  virtual void gather(const CellResults& results, const Writer& write) const {
    write(mesh_, results);
  }

private:
  Mesh mesh_;
};

// Each program defines these, as it does those of processes.hpp.
std::shared_ptr<const Distribution> distribute(const Box& box);
std::shared_ptr<const Distribution> distribute(const Mesh& whole);

} // namespace anisoflux::cli
