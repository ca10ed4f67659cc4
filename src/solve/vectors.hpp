#pragma once

#include "support/field_values.hpp"

#include <anisoflux/mesh.hpp>

namespace anisoflux::detail {

void assign(const ExecutionSpace& space, const FieldValues& from, const Array<double>& to);

/// result = a x + b y
void combine(const ExecutionSpace& space, double a, const Array<const double>& x, double b,
             const Array<const double>& y, const Array<double>& result);

/// Copies, taking values that are about to underflow as zero. A solution that decays for long
/// enough gets there, and no tolerance can be met on what is left of its digits. A NaN is
/// replaced from `fallback`, unless that is empty.
void copy_flushed(const ExecutionSpace& space, const Array<const double>& from,
                  const Array<const double>& fallback, const Array<double>& to);

void multiply(const ExecutionSpace& space, const Array<const double>& factors,
              const Array<double>& values);

/// Moves `values` by `share` of the way to `target`, where that is finite. Returns the greatest
/// distance there was.
double approach(const ExecutionSpace& space, const Array<const double>& target, double share,
                const Array<double>& values);

/// Throws InputError, naming the first cell whose value is not finite.
void require_finite(const ExecutionSpace& space, const Mesh& mesh,
                    const Array<const double>& values, const char* name);

} // namespace anisoflux::detail
