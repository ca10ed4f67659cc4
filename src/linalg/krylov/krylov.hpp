#pragma once

#include "linalg/krylov/iteration.hpp"
#include "linalg/operator.hpp"

#include <memory>

namespace anisoflux::detail {

/// A Krylov method with its workspace. It refers to the preconditioner that it was made for, and
/// to that one's operator.
struct Krylov : Interface {
  /// Improves `iteration.x()` until the status is no longer `running`.
  virtual void run(Iteration& iteration) = 0;
};

/// CG, or GMRES for any other `method`.
template <class Real>
std::unique_ptr<Krylov> make_krylov(const ExecutionSpace& space,
                                    const ApproximateInverse<Real>& inverse, Method method,
                                    int restart);

std::unique_ptr<Krylov> make_kk_cg(const ExecutionSpace& space, const SparseMatrix& matrix,
                                   const ApproximateInverse<double>& inverse);

/// Kokkos Kernels has a GMRES from version 4. Without it, `make_kk_gmres` is not defined.
#if __has_include(<KokkosSparse_gmres.hpp>)
inline constexpr bool has_kk_gmres = true;
#else
inline constexpr bool has_kk_gmres = false;
#endif

std::unique_ptr<Krylov> make_kk_gmres(const ExecutionSpace& space, const SparseMatrix& matrix,
                                      const ApproximateInverse<double>& inverse, int restart);

} // namespace anisoflux::detail
