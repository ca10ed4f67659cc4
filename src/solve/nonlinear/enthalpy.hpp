#pragma once

#include "solve/nonlinear/iterate.hpp"
#include "solve/nonlinear/law_table.hpp"
#include "solve/two_point.hpp"

namespace anisoflux::detail {

/// Turns storage ∂u/∂t in the terms into ∂H/∂t, linearised about the iterate, where the enthalpy H
/// is the integral of the storage over u. A step then takes up all the latent heat that it crosses.
/// Returns the flags that it raises.
Flags step_enthalpy(const ExecutionSpace& space, const TwoPoint& model, const Problem& problem,
                    const TimeTerm& time, const LawTable& storage, const Iterate& iterate);

/// Newton's method steps a cell's enthalpy and Kirchhoff transform far better than it does u. This
/// finds the u at which their weighted sum has changed as a step's tangent foretells.
struct NaturalStep {
  TwoPoint model;
  Iterate iterate;
  LawTable storage;
  double rate;
  LawTable diffusion;
  /// As in Kirchhoff, if there is a table of the diffusion.
  Array<const double> smoothed_means{};
  Array<const double> stiffnesses{};
};

/// The results stay within `limits`, and are NaN in the cells that are left out.
void take_natural_steps(const ExecutionSpace& space, const NaturalStep& step,
                        const Array<const double>& steps, const Interval& limits,
                        const Array<double>& results);

} // namespace anisoflux::detail
