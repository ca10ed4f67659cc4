#include "linalg/krylov/krylov.hpp"

#include "linalg/krylov/cg.hpp"
#include "linalg/krylov/gmres.hpp"

namespace anisoflux::detail {

template <class Real>
std::unique_ptr<Krylov> make_krylov(const ExecutionSpace& space,
                                    const ApproximateInverse<Real>& inverse, Method method,
                                    int restart) {
  if (method == Method::cg) {
    return std::make_unique<ConjugateGradients<Real>>(space, inverse);
  }
  return std::make_unique<Gmres<Real>>(space, inverse, restart);
}

template std::unique_ptr<Krylov> make_krylov(const ExecutionSpace&,
                                             const ApproximateInverse<float>&, Method, int);
template std::unique_ptr<Krylov> make_krylov(const ExecutionSpace&,
                                             const ApproximateInverse<double>&, Method, int);

} // namespace anisoflux::detail
