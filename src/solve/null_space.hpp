#pragma once

#include "mesh/lists.hpp"
#include "problem/flags.hpp"
#include "solve/decomposition.hpp"

namespace anisoflux::detail {

/// The connected pieces of a mesh, for kernels to capture.
struct Pieces {
  /// Negative for cells left out.
  Array<const Index> of_cell;
  DeviceLists cells;
  /// The cell that fixes the level of u while the piece floats.
  Array<Index> pins;
  Array<double> volumes;
  /// Zero where a piece floats.
  Array<double> anchors;
  Array<double> sums;
  Array<double> magnitudes;

  KOKKOS_FUNCTION Index count() const { return pins.extent_int(0); }
  KOKKOS_FUNCTION bool floats(Index cell) const {
    return of_cell(cell) >= 0 && anchors(of_cell(cell)) == 0;
  }
};

/// The null space of the problem: the constants on each floating piece of the mesh. A connected
/// piece floats if nothing in it fixes the level of u: no Dirichlet or Robin face, reaction or
/// storage.
///
/// Its data must then balance. A reaction in one of its cells, the pin, makes the matrix definite.
/// It changes nothing else, since balanced data leaves u zero in that cell.
class NullSpace {
public:
  NullSpace(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh, const Tensors& tensors,
            Flags flags);

  /// Balances the load of each floating piece and pins it. Returns the greatest relative imbalance
  /// that it removed; throws InputError for one too great to come from quadrature.
  double pin(const Terms& terms, Flags flags);
  /// Takes the pins out again.
  void release(const Terms& terms);

  bool is_empty() const { return !any_floats_; }
  /// Gives the values zero mean on each floating piece.
  void centre(const Array<double>& values);
  /// The adjoint of `centre`: gives cell integrals zero sum on each floating piece.
  void balance(const Array<double>& integrals);

private:
  ExecutionSpace space_;
  Decomposition* ranks_;
  Mesh mesh_;
  bool connected_;
  Pieces pieces_;
  bool any_floats_ = false;
};

} // namespace anisoflux::detail
