#pragma once

#include "linalg/amg/hierarchy.hpp"
#include "linalg/amg/smoothers/smoother.hpp"

namespace anisoflux::detail {

/// A level in working precision.
template <class Real> struct CycleLevel {
  SlicedMatrix<Real> matrix;
  std::unique_ptr<Smoother<Real>> smoother;
  /// Both are empty on the finest level, where the caller has them.
  Array<Real> b;
  Array<Real> x;
  Array<Real> spare;
};

/// One step of the cycle, in which no row depends on another. It holds plain pointers, so that a
/// list of passes can be copied to the device.
template <class Real> struct CyclePass {
  enum Kind { relax, residual, restriction, prolongation, dense_solve };

  Kind kind;
  /// The level that it works on, its rows, and the entries of `to` that are set.
  std::size_t level;
  Index rows;
  Index items;
  Real* to;

  const Slice* slices;
  const Index* columns;
  const Real* values;
  const Real* row_sums;
  const Real* weights;
  const Real* b;
  Real factor;

  /// The iterate is `x` or, if that is null, `first_factor` W b. P `coarse` is added unless null.
  const Real* x;
  Real first_factor;
  const Interpolant* interpolants;
  const Real* coarse;

  const Index* restriction_offsets;
  const Index* restriction_columns;
  const float* restriction_weights;
  /// Of the matrix without its scale, column after column.
  const double* inverse;
};

/// The V-cycle in few launches, for a GPU. It forms the first Jacobi step and the prolongation
/// where the next product reads them, and one team takes all the small levels in a single launch.
template <class Real> class FusedCycle {
public:
  /// Whether every smoother consists of Jacobi steps.
  static bool suits(const std::vector<CycleLevel<Real>>& levels);

  /// Refers to both arguments, and follows their updates.
  FusedCycle(const ExecutionSpace& space, const Hierarchy& hierarchy,
             const std::vector<CycleLevel<Real>>& levels);

  /// z ≈ A⁻¹ r. Unless `dot` is empty, the last launch also sets it to z·q.
  void apply(const Array<const Real>& r, const Array<Real>& z, const Array<const Real>& q,
             const Array<double>& dot) const;

private:
  template <class Take>
  void list_passes(std::size_t l, const Real* b, Real* x, std::size_t end, const Take& take) const;

  ExecutionSpace space_;
  const Hierarchy& hierarchy_;
  const std::vector<CycleLevel<Real>>& levels_;
  std::vector<std::vector<double>> factors_;
  /// The team's levels start here, and these are its passes.
  std::size_t first_small_ = 1;
  Array<CyclePass<Real>> small_passes_;
};

} // namespace anisoflux::detail
