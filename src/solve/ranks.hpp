#pragma once

#include "linalg/linear_engine.hpp"
#include "mesh/control_volumes.hpp"
#include "mesh/mesh_data.hpp"
#include "scheme/discrete_problem.hpp"

#include <functional>
#include <memory>

namespace anisoflux::detail {

/// Which cells this process answers for. The others are ghosts of another rank's cells.
struct Ownership {
  /// Empty if it owns them all.
  Array<const bool> flags;

  KOKKOS_FUNCTION bool operator()(Index cell) const { return flags.extent(0) == 0 || flags(cell); }
};

/// All that a solve needs from other processes. This class is the case of a single one. Every rank
/// makes the same calls in the same order.
class Ranks {
public:
  enum class Fold { sum, min, max };

  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  virtual bool is_alone() const { return true; }
  virtual Ownership ownership() const { return {}; }

  /// Combines one value from each rank.
  virtual double fold(Fold /*operation*/, double value) { return value; }
  /// The bits that are set on any rank.
  virtual unsigned unite(unsigned bits) { return bits; }
  bool any(bool value) { return unite(value ? 1 : 0) != 0; }
  bool all(bool value) { return !any(!value); }

  /// If the work throws on any rank, every rank throws that error: here, or from the next of these
  /// calls that it makes within the work.
  virtual void agree(const std::function<void()>& work) { work(); }

  /// These throw InputError: unless all ranks give one value, unless the mesh is this rank's, and
  /// unless each ghost has its owner's tensor.
  virtual void require_same(double /*value*/, const char* /*name*/) {}
  virtual void require_own(const Mesh& /*mesh*/) const {}
  virtual void require_shared(const Tensors& /*tensors*/) {}

  /// Gives the ghosts, and their faces, their owners' results.
  virtual void share(const Array<double>& /*values*/, const Table<double>& /*gradients*/,
                     const Array<double>& /*fluxes*/) {}

  /// Learns which of the mesh's connected pieces continue on other ranks. `piece_of_cell` is
  /// negative for cells left out. `pins` holds a cell of each piece, and must come to hold the same
  /// cell on all ranks for a whole piece, or `no_cell` where this piece of it lacks that cell.
  virtual void link_pieces(const Array<const Index>& /*piece_of_cell*/,
                           const Array<Index>& /*pins*/) {}
  /// Replaces each piece's sum by that of the whole piece.
  virtual void sum_over_pieces(const Array<double>& /*sums*/) {}

  /// The engine takes this rank's whole matrix, and leaves a value in every unknown, ghosts too.
  virtual std::unique_ptr<LinearEngine> make_engine(const ExecutionSpace& space,
                                                    const LinearOptions& options,
                                                    const ControlVolumes& /*volumes*/,
                                                    const DiscreteProblem& /*problem*/) {
    return make_linear_engine(space, options);
  }

  struct Size {
    std::int64_t unknowns;
    std::int64_t nonzeros;
  };
  /// Of the whole system, once its engine is set up.
  virtual Size size_of(const SparseMatrix& matrix) { return {matrix.rows(), matrix.nonzeros()}; }
};

} // namespace anisoflux::detail
