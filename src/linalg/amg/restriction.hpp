#pragma once

#include "linalg/amg/coarsening/prolongation.hpp"
#include "linalg/matrix/kk_spmv.hpp"
#include "linalg/matrix/transpose.hpp"

#include <tuple>

namespace anisoflux::detail {

/// The transpose of a prolongation, with ascending columns.
struct Restriction : Transposed<float> {
  /// Only a GPU has these: the values again, and a product in each precision.
  Array<double> double_values{};
  std::tuple<KkSpmv<float>, KkSpmv<double>> products{};
};

Restriction make_restriction(const ExecutionSpace& space, const Prolongation& prolongation,
                             Target target);

/// coarse = Pᵀ fine
template <class Real>
void restrict_to(const ExecutionSpace& space, const Restriction& restriction,
                 const Array<const Real>& fine, const Array<Real>& coarse);

} // namespace anisoflux::detail
