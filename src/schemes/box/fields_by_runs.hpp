#pragma once

// The functions of fields.hpp for any dimension. Their loops over the axes are the outer ones.

#include "schemes/box/fields.hpp"

namespace anisoflux::detail {

/// Where the gradients go, or their drives; and the values, unless that array is empty.
struct BoxGradients {
  Table<double> table;
  bool are_drives;
  Array<double> values;
};

void gradients_by_runs(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                       const BoxState& state, BoxGradient kind, const BoxGradients& result);

void fluxes_by_runs(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                    const BoxState& state, const Table<const double>& gradients,
                    const Array<double>& fluxes);

double residual_by_runs(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                        const BoxState& state, const Table<const double>& drives,
                        const Array<const double>& b, const BoxResidual& result);

} // namespace anisoflux::detail
