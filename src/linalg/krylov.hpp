#pragma once

#include "linalg/iteration.hpp"
#include "linalg/preconditioned.hpp"

#include <anisoflux/sparse_matrix.hpp>

#include <memory>

namespace anisoflux::detail {

/// A Krylov method with its workspace. It refers to the system that it was made for.
class Krylov {
public:
  Krylov() = default;
  Krylov(const Krylov&) = delete;
  Krylov& operator=(const Krylov&) = delete;
  virtual ~Krylov() = default;

  /// Improves `iteration.x()` until the status is no longer `running`.
  virtual void run(Iteration& iteration) = 0;
};

template <class Real>
std::unique_ptr<Krylov> make_cg(const ExecutionSpace& space, const Preconditioned<Real>& system);

template <class Real>
std::unique_ptr<Krylov> make_gmres(const ExecutionSpace& space, const Preconditioned<Real>& system,
                                   int restart);

/// Kokkos Kernels has a GMRES from version 4.
bool has_kk_gmres();

std::unique_ptr<Krylov> make_kk_gmres(const ExecutionSpace& space, const SparseMatrix& matrix,
                                      const Preconditioned<double>& system, int restart);

} // namespace anisoflux::detail
