#pragma once

#include "problem/flags.hpp"
#include "solve/pieces.hpp"

namespace anisoflux::detail {

/// The null space of the problem: the constants on each floating piece of the mesh. A connected
/// piece floats if nothing in it fixes the level of u: no Dirichlet or Robin face, fixed cell,
/// reaction or storage.
///
/// Its data must then balance. A reaction in one of its cells, the pin, makes the matrix definite.
/// It changes nothing else, since balanced data leaves u zero in that cell.
class NullSpace {
public:
  NullSpace(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh, const Terms& terms,
            Flags flags);

  /// Balances the load of each floating piece and pins it. Returns the greatest relative imbalance
  /// that it removed; throws InputError for one too great to come from quadrature.
  double pin(const Terms& terms, Flags flags);
  /// Takes the pins out again.
  void release(const Terms& terms);

  /// Whether some piece floats that is not a closed pore.
  bool centres_the_solution() const { return any_floats_ && !any_anchored_; }
  /// The cells of the closed pores; empty if there are none. A pore is a floating piece beside
  /// others that do not float, or one that no data reaches beside others that it does.
  Array<const bool> pores() const { return pore_count_ > 0 ? pores_ : Array<bool>(); }
  /// "" if there are no pores.
  std::string describe_pores() const;
  /// Gives the values zero mean on each floating piece.
  void centre(const Array<double>& values);
  /// The adjoint of `centre`: gives cell integrals zero sum on each floating piece.
  void balance(const Array<double>& integrals);

private:
  void find_pores(const Terms& terms);

  ExecutionSpace space_;
  Decomposition* ranks_;
  Mesh mesh_;
  bool connected_;
  Pieces pieces_;
  bool is_measured_ = false;
  /// As in Terms.
  Array<const double> girths_;
  bool any_floats_ = false;
  bool any_anchored_ = true;
  double pore_count_ = 0;
  Array<bool> pores_;
};

} // namespace anisoflux::detail
