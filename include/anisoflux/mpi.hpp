#pragma once

/// @file
/// One solve across MPI ranks. Link to `anisoflux::mpi`. The functions here, and those of a Solver
/// from make_solver, are collective: all ranks call them in the same order. An error on one rank is
/// thrown on all of them, with the same text.

#include <anisoflux/solver.hpp>

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

namespace anisoflux::detail {
class Communicator;
struct SubdomainData;
} // namespace anisoflux::detail

/// One solve across MPI ranks.
namespace anisoflux::mpi {

/// A duplicate of an MPI communicator, on which an exception cannot leave ranks waiting. A host
/// code that shares one with the library has its own errors reach ranks that wait in the library.
/// Copies share the duplicate.
class Communicator {
public:
  /// Collective.
  explicit Communicator(MPI_Comm parent);

  /// This rank, from 0.
  int rank() const;
  /// The number of ranks.
  int size() const;
  /// Runs the work. If it throws on one rank, that error is thrown on all. Calls may nest, and the
  /// work may call the library, but no other MPI operation that waits for a rank. Collective.
  void agree(const std::function<void()>& work) const;
  /// The sum over all ranks. Collective.
  double sum(double value) const;

private:
  friend struct detail::Access;

  std::shared_ptr<detail::Communicator> data_;
};

/// One rank's part of a mesh: the cells that it owns, and ghosts of other ranks' cells round them.
/// It works on a duplicate of the communicator. Copies share their arrays.
class Subdomain {
public:
  /// This rank's cells and ghosts. Build the Problem on this mesh, with coefficients and conditions
  /// for the ghosts too. On a rank that owns no cell it holds ghosts only.
  const Mesh& mesh() const;
  /// For each cell of `mesh()`, its number in the whole mesh.
  const std::vector<std::int64_t>& numbers() const;
  /// For each cell of `mesh()`, the rank that owns it.
  const std::vector<int>& owners() const;
  /// For each cell of `mesh()`, whether this rank owns it.
  Array<const bool> owned() const;
  /// After distribute_mesh, each face's number in the whole mesh. Otherwise empty.
  Array<const Index> face_numbers() const;

  /// The number of cells of the whole mesh.
  std::int64_t whole_cell_count() const;
  /// The volume of the whole mesh.
  double whole_volume() const;

  /// Gives each ghost its owner's value. Collective.
  void share(const Array<double>& cell_values) const;

private:
  friend struct detail::Access;
  explicit Subdomain(std::shared_ptr<const detail::SubdomainData> data) : data_(std::move(data)) {}

  std::shared_ptr<const detail::SubdomainData> data_;
};

/// Divides a box among the ranks. Each builds only its own block.
Subdomain distribute_box(MPI_Comm communicator, const Box& box, const ExecutionSpace& space = {});
/// The same, on a communicator that the caller goes on using.
Subdomain distribute_box(const Communicator& communicator, const Box& box,
                         const ExecutionSpace& space = {});

/// Divides a mesh among the ranks. Every rank passes the same whole mesh, and may drop it
/// afterwards. `owners` gives the rank of each cell; if it is empty, METIS does.
Subdomain distribute_mesh(MPI_Comm communicator, const Mesh& whole, std::vector<int> owners = {},
                          const ExecutionSpace& space = {});
/// The same, on a communicator that the caller goes on using.
Subdomain distribute_mesh(const Communicator& communicator, const Mesh& whole,
                          std::vector<int> owners = {}, const ExecutionSpace& space = {});

/// Takes a mesh that the caller has partitioned, and keeps its order of cells and faces. `local`
/// holds this rank's cells, their neighbours across faces, and the neighbours of those; neighbours
/// that share their cell point count as one cell here. The faces where it was cut need no tag.
/// `numbers` are unique, and need not be consecutive. Too few ghosts throw InputError.
Subdomain make_subdomain(MPI_Comm communicator, const Mesh& local,
                         std::vector<std::int64_t> numbers, std::vector<int> owners,
                         const ExecutionSpace& space = {});

/// A Solver for problems on `subdomain.mesh()`, with the same options, wells and time steps on all
/// ranks. Its solutions hold for the ghosts too, and its reports are those of the whole mesh. On
/// more than one rank it has no `system` and no `sensitivity`.
Solver make_solver(const Subdomain& subdomain, Options options = {});

/// The scheme that the whole problem gets, and this rank's points for its data.
SchemeChoice choose_scheme(const Subdomain& subdomain, const Problem& problem,
                           const SchemeOptions& options = {});

} // namespace anisoflux::mpi
