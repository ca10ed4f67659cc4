#pragma once

#include "assembly/places.hpp"
#include "assembly/unknowns.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::detail {

/// A scheme with an unknown in each cell of an admissible mesh, and a local matrix over each cell's
/// faces. A derived class supplies those matrices.
class CellCentred : public Discretization {
public:
  /// What is known of the local matrices before they are built.
  struct Traits {
    /// They are diagonal.
    bool is_two_point;
    /// As in Stencil.
    bool caps_cancel;
  };

  CellCentred(const SchemeInput& input, const Traits& traits);

  void assemble_matrix(const Terms& terms) override;
  void assemble_rhs(const Terms& terms) override;
  const DiscreteProblem& problem() const override { return problem_; }
  void evaluate(const Array<const double>& x, const Fields& fields) override;
  void residual(const Array<const double>& x, const Fields& fields,
                const Array<double>& result) override;
  void find_shift(const Array<const double>& x, const Fields& fields, const RoughSystem& system,
                  const Array<double>& shift) override;
  void differentiate(const Array<const double>& x, const Array<const double>& weights,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) override;

private:
  virtual void build(const CellProblem& problem) = 0;
  /// Adds what tensor_derivatives leaves out: the change of the weights that two cells share.
  virtual void differentiate_weights(const CellProblem& /*problem*/,
                                     const Array<double>& /*by_tensor*/) const {}

  CellProblem problem_;
  PlacedPattern pattern_;
};

} // namespace anisoflux::detail
