#include "linalg/operator.hpp"

#include "linalg/matrix/row_launcher.hpp"

namespace anisoflux::detail {

template <class Real>
void ApproximateInverse<Real>::apply_and_dot(const ExecutionSpace& space,
                                             const Array<const Real>& r, const Array<Real>& z,
                                             const Array<const Real>& q,
                                             const Array<double>& dot) const {
  apply(r, z);
  RowLauncher<Real>(space, matrix())
      .sum_into(
          dot, "anisoflux::linalg::dot",
          KOKKOS_LAMBDA(Row i) { return Addends<Real, 1>{{z(i) * q(i)}}; });
}

template struct ApproximateInverse<float>;
template struct ApproximateInverse<double>;

} // namespace anisoflux::detail
